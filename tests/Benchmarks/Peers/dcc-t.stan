// DCC(1,1) on GARCH(1,1) margins with a zero mean and unit-variance Student t shocks, under the service's default priors.
data {
  int<lower=1> T;
  int<lower=2> N;
  matrix[T, N] r;
}
transformed data {
  matrix[T, N] r2 = r .* r;
  vector[N] s2;
  for (i in 1:N) s2[i] = mean(col(r2, i));
}
parameters {
  vector<lower=0>[N] omega;
  simplex[3] garch[N];  // alpha, beta and the rest; flat, so Dirichlet(1, 1, 1)
  simplex[3] dcc;       // a, b and the rest
  real<lower=2> nu;
}
model {
  matrix[T, N] h;
  matrix[T, N] eps;
  matrix[N, N] Q;
  matrix[N, N] intercept;
  vector[T] norm;
  vector[T] half_log_det;

  for (i in 1:N) {
    h[1, i] = omega[i] + (garch[i, 1] + garch[i, 2]) * s2[i];
    for (t in 2:T) h[t, i] = omega[i] + garch[i, 1] * r2[t - 1, i] + garch[i, 2] * h[t - 1, i];
  }
  eps = r ./ sqrt(h);
  Q = crossprod(eps) / T;
  intercept = dcc[3] * Q;

  // With s the root of Q's diagonal, R = Q / s s', so Q's own factor serves.
  for (t in 1:T) {
    vector[N] s = sqrt(diagonal(Q));
    matrix[N, N] L = cholesky_decompose(Q);
    norm[t] = dot_self(mdivide_left_tri_low(L, eps[t]' .* s));
    half_log_det[t] = log(prod(diagonal(L) ./ s));
    Q = intercept + (dcc[1] * eps[t]') * eps[t] + dcc[2] * Q;
  }

  omega ~ normal(0, 1);
  nu ~ normal(0, 10);
  target += T * (lgamma((nu + N) / 2) - lgamma(nu / 2) - 0.5 * N * log(pi() * (nu - 2)))
    - 0.5 * (nu + N) * sum(log1p(norm / (nu - 2))) - sum(half_log_det) - 0.5 * sum(log(h));
}
