// Package mcbeam spreads fixed-budget Monte Carlo jobs over a cluster with
// Apache Beam. The result has the same bits as the local call with the same
// seed on the same architecture, however the runner splits, reorders or
// retries the work. A shard that is missing or counted twice fails the pipeline.
//
//	Local call      Registered function   Function made from data
//	integrate.Run   Integrate             IntegrateWith
//	estimate.Mean   Mean                  MeanWith
//	mcmc.Run        Chains                ChainsWith
//
// Each adds a transform to a pipeline and returns a [Job]. To get the result,
// call [Job.Write], run the pipeline, and call [Job.Read].
//
// # Functions
//
// Workers are other processes of the same program, and find a function by its
// name. So it must be declared at top level and registered with Beam:
//
//	func init() { beam.RegisterFunction(f) }
//
// A closure, a method value or an unregistered function is refused when the
// pipeline is built. The runner may call a function from several goroutines.
//
// A function must not read variables that main sets, such as flags: on a
// cluster the workers' copies keep their initial values, and nothing detects
// that. Pass such values as data.
//
// # Data
//
// The With forms take a registered function, build, and the data to call it
// with. It may return anything that the local call takes, a closure included.
// It is called once on the launcher and again wherever shards are run, and must
// give an equivalent function each time.
//
// The data travel inside the pipeline, encoded by [encoding/gob], and may take
// up to 64 MiB, or about 5 MB on Dataflow, which limits a pipeline's size.
// For more, pass the name of a file that build reads. Data that would not arrive
// exactly, such as an unexported field that is set, are refused.
//
// Only Beam's Prism runner has been tried. It does not retry a failed shard, and
// its job server listens on all network interfaces.
package mcbeam
