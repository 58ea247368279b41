data { int J; vector[J] y; vector[J] sigma; }
parameters { vector[J] eta; real mu; real<lower=0> tau; }
model {
  eta ~ std_normal();
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  y ~ normal(mu + tau * eta, sigma);
}
