// Gallery draws one picture of each kind, and shows a progress bar.
//
//	go run ./examples/gallery                   # to a temporary folder
//	go run ./examples/gallery -dir docs/images  # the pictures in the docs
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/montecarlo/montecarlo/mcplot"
)

var pictures = []struct {
	name string
	draw func(context.Context) (*mcplot.Figure, error)
}{
	{"trace", chains(mcplot.Trace, 0, 1)},
	{"rank", chains(mcplot.Rank)},
	{"autocorrelation", chains(mcplot.Autocorrelation)},
	{"energy", energy},
	{"corner", corner},
	{"corner-marks", cornerMarks},
	{"corner-chains", cornerChains},
	{"forest", forest},
	{"predictive", predictive},
	{"histogram", histogram},
	{"convergence", convergence},
	{"vegas", vegas},
	{"points", points},
	{"annealing", annealing},
	{"tour", tour},
}

func main() {
	dir := flag.String("dir", "", "the `folder` to write to (default a new temporary one)")
	format := flag.String("format", "png", "png, svg or pdf")
	flag.Parse()
	if err := run(context.Background(), *dir, *format); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, dir, format string) (err error) {
	if dir == "" {
		dir, err = os.MkdirTemp("", "gallery")
	} else {
		err = os.MkdirAll(dir, 0o777)
	}
	if err != nil {
		return err
	}
	for _, picture := range pictures {
		figure, err := picture.draw(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", picture.name, err)
		}
		figure.DPI = 96 // to keep the files small
		path := filepath.Join(dir, picture.name+"."+format)
		if err := figure.Save(path); err != nil {
			return err
		}
		fmt.Println(path)
	}
	return nil
}
