data { int N; int J; array[N] int group; vector[N] x; vector[N] y; }
transformed data { matrix[N, 1] X = to_matrix(x); }
parameters { real mu; real<lower=0> tau; real<lower=0> sigma; vector[1] beta; vector[J] z; }
model {
  mu ~ normal(0, 10);
  tau ~ std_normal();
  sigma ~ std_normal();
  beta ~ normal(0, 10);
  z ~ std_normal();
  y ~ normal_id_glm(X, (mu + tau * z)[group], beta, sigma);
}
