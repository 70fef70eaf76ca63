#!/usr/bin/env bash
# Installs each client outside the checkout, lints it, and compares it with statsmodels and glm.
# It uses Debian's Python and R packages, which .ci/run installs.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
go build -o "$scratch/bin/" ./cmd/coordinator
cp -r clients/python clients/r "$scratch"
export PATH=$scratch/bin:$PATH XDG_CONFIG_HOME=$scratch/config CI=true

cd "$scratch/python"
/usr/bin/python3 -m flake8
/usr/bin/python3 -m mypy src
/usr/bin/python3 -m venv --system-site-packages --without-pip ../venv
../venv/bin/python -m pip install --quiet --no-index --no-deps --no-build-isolation .
rm -r src build
../venv/bin/python -m pytest -q tests

cd "$scratch"
R CMD build r
# The only repository is an empty local one, so that the check asks no server which packages exist.
mkdir -p repository/src/contrib && : >repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/repository'))" >profile.R
R_PROFILE_USER=$scratch/profile.R R CMD check --no-manual ringsolve_*.tar.gz || { cat ringsolve.Rcheck/tests/*.fail && exit 1; }
grep -qx 'Status: OK' ringsolve.Rcheck/00check.log
R_LIBS=ringsolve.Rcheck Rscript -e 'found <- lintr::lint_package("r"); print(found); quit(status = length(found) > 0)'
