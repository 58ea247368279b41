#!/usr/bin/env bash
# Builds the Stan peer, tuned for this processor. It takes a few minutes.
# Usage: build-stan.sh PREFIX OUTPUT, where PREFIX is a conda environment with cmdstan.
set -euo pipefail
prefix=$(realpath "$1") output=$(realpath -m "$2")
cmdstan=$prefix/bin/cmdstan
math=$cmdstan/stan/lib/stan_math
headers=$(mktemp -d)
trap 'rm -rf "$headers"' EXIT
cd "$(dirname "$0")"

for model in *.stan; do
	"$cmdstan/bin/stanc" --O1 --o="$headers/${model%.stan}.hpp" "$model"
done
sed -i '/^using stan_model = /d' "$headers"/*.hpp # the same alias in each
includes=(-I "$headers" -I "$cmdstan/stan/src" -I "$math" -idirafter "$prefix/include")
for folder in "$math"/lib/{eigen,boost}_* "$math"/lib/sundials_*/include "$cmdstan"/stan/lib/rapidjson_*; do
	includes+=(-isystem "$folder")
done
# USING_R leaves out the factory function that every model's header would define.
"${CXX:-g++}" -std=c++17 -O3 -march=native -w -pthread -D_REENTRANT -DNDEBUG -DUSING_R \
	-DSTAN_NO_RANGE_CHECKS -DBOOST_DISABLE_ASSERTS -DTBB_INTERFACE_NEW "${includes[@]}" \
	stan.cpp -o "$output" -L "$prefix/lib" -Wl,-rpath,"$prefix/lib" -ltbb
