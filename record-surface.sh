#!/usr/bin/env bash
# Records additions to the public surface: the types of Contracts and Engine, and the OpenAPI document.
# A removal or a change still fails. To make one on purpose, pass --breaking, which records everything afresh.
set -euo pipefail
cd "$(dirname "$0")"
export DOTNET_NOLOGO=1 DOTNET_CLI_UI_LANGUAGE=en LC_ALL=C
breaking=${1:-}

for project in Contracts Engine; do
  record=src/$project/PublicAPI.Shipped.txt
  [ "$breaking" != --breaking ] || echo '#nullable enable' >"$record"
  # The analyzer names each unrecorded symbol in the form that the record wants. Other errors show in the build below.
  { dotnet build "src/$project" -c Release -p:RunAnalyzers=true || true; } |
    sed -n "s/.*error RS0016: Symbol '\(.*\)' is not part of the declared public API.*/\1/p" |
    sort -u -o "$record" - "$record"
done

[ "$breaking" != --breaking ] || rm -f tests/Api.Tests/Shipping/openapi.json
dotnet build tests/Api.Tests -c Release --verbosity quiet
DCC_RECORD_SURFACE=1 dotnet tests/Api.Tests/bin/Release/net10.0/Api.Tests.dll -noLogo -method '*keeps_the_recorded_contract'
