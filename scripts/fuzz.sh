#!/usr/bin/env bash
# Fuzzes the readers and the checker. Usage: fuzz.sh [SECONDS FOR EACH [TARGET...]]
# Our crates under test have no unsafe code, so no sanitizer is used and stable Rust will do.
# Tracing comparisons would take most of the time; the dictionary has the words that it would find.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-300}
shift || true
[ "$#" -gt 0 ] || set -- instance rules coloring workbook certificate solution
scripts/setup.sh
command -v cargo-fuzz >/dev/null || cargo install --locked cargo-fuzz
for target in "$@"; do
  corpus=.ci/fuzz/corpus/$target
  features=()
  length=3000
  mkdir -p "$corpus"
  case $target in
    instance)
      length=400
      cp instances/{exams.json,{distances,enrolments,frequencies}.csv} "$corpus"
      find crates/robcol-cli/tests/inputs -type f ! -name '*.xlsx' ! -name cases.tsv -exec cp {} "$corpus" \;
      ;;
    rules)
      length=400
      printf 'slots,Mon,Tue\nseats,Mon,3\nsize,ALG,2\nfixed,BIO,Tue\nnot,1,Mon\ntogether,CHE,2\n' >"$corpus/table"
      echo '{"colors": ["Mon", "Tue"], "capacity": {"Mon": 3}, "sizes": {"ALG": 2}, "allowed": {"BIO": ["Tue"]}, "together": [["CHE", "2"]]}' >"$corpus/json"
      ;;
    coloring)
      length=400
      cp crates/robcol-cli/tests/inputs/{v,c}-*.{csv,json} crates/robcol-cli/tests/stored/v1/*.result.json "$corpus"
      ;;
    workbook) cp .ci/fuzz/sheet.xml "$corpus" ;;
    certificate)
      cp crates/robcol-cli/tests/stored/v1/*.proof.json "$corpus"
      for proof in crates/robcol-cli/tests/stored/v2/*.proof.json.gz; do
        gzip -dc "$proof" >"$corpus/$(basename "$proof" .gz)"
      done
      ;;
    solution)
      features=(--features robcol-model)
      echo '{"vertices": 3, "colors": 2}' >"$corpus/three.json"
      for format in cbc cplex glpk gurobi highs scip; do
        scripts/robcol.sh export "$corpus/three.json" --formulation assignment -o "$corpus/model.lp" \
          --write-start "$corpus/$format" --start-format "$format"
      done
      ;;
  esac
  cargo fuzz run --fuzz-dir .ci/fuzz --sanitizer none --no-trace-compares "${features[@]}" "$target" -- \
    -max_total_time="$seconds" -max_len="$length" -timeout=10 -dict=.ci/fuzz/words.dict
done
