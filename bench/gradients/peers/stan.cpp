// Times Stan's gradients. All four models share this translation unit, because
// Stan's headers take most of the time to compile. See peers.go for the protocol.
#include "garch.hpp"
#include "intercepts.hpp"
#include "logistic.hpp"
#include "schools.hpp"

#include <stan/io/json/json_data.hpp>

#include <ctime>
#include <fstream>
#include <iomanip>
#include <iostream>

template <class Model>
void measure(stan::json::json_data& data, long calls) {
  Model model(data);
  std::vector<double> at = data.vals_r("at");
  Eigen::VectorXd x = Eigen::Map<Eigen::VectorXd>(at.data(), at.size()), grad;
  double logp;
  auto f = [&](auto& u) { return model.template log_prob<true, true>(u, nullptr); };
  stan::math::gradient(f, x, logp, grad);
  std::clock_t start = std::clock();
  for (long i = 0; i < calls; i++) stan::math::gradient(f, x, logp, grad);
  std::cout << std::setprecision(17) << double(std::clock() - start) / CLOCKS_PER_SEC;
  for (double g : grad) std::cout << ' ' << g;
  std::cout << std::endl;
}

int main() {
  std::string name;
  long calls;
  while (std::cin >> name >> calls) {
    std::ifstream file(name + ".json");
    stan::json::json_data data(file);
    if (name == "schools") measure<schools_model_namespace::schools_model>(data, calls);
    if (name == "logistic") measure<logistic_model_namespace::logistic_model>(data, calls);
    if (name == "garch") measure<garch_model_namespace::garch_model>(data, calls);
    if (name == "intercepts") measure<intercepts_model_namespace::intercepts_model>(data, calls);
  }
}
