# Sourced by the other scripts, from the top of the checkout. Each step is skipped once it is done.

# system_packages PURPOSE DEBIAN_PACKAGES FEDORA_PACKAGES HOMEBREW_PACKAGES
# Installs them where that needs no password. Otherwise prints the command, and fails.
system_packages() {
  local purpose=$1 command
  if command -v apt-get >/dev/null; then
    command="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $2"
  elif command -v dnf >/dev/null; then
    command="dnf install -q -y $3"
  elif command -v brew >/dev/null; then
    echo "Installing $purpose"
    # shellcheck disable=SC2086
    brew install $4
    return
  else
    echo "Missing: $purpose. On Debian these packages give it: $2" >&2
    return 1
  fi
  if [ "$(id -u)" = 0 ]; then
    echo "Installing $purpose"
    sh -c "$command" >/dev/null && return
  elif sudo -n true 2>/dev/null; then
    echo "Installing $purpose"
    sudo sh -c "$command" >/dev/null && return
  fi
  printf "Missing: %s. Install it with:\n  sudo sh -c '%s'\n" "$purpose" "$command" >&2
  return 1
}

find_python() {
  local name
  for name in ${PYTHON:-python3 python3.11 python3.12 python3.13 python3.14}; do
    if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$name"
      return
    fi
  done
  echo "Pilotlab needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
  return 1
}

# python_packages run|test
python_packages() {
  local python wanted stamp=.venv/installed-$1
  wanted="$PWD $(cat "requirements/$1.txt" pyproject.toml | cksum)"
  [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
  if ! .venv/bin/pip --version >/dev/null 2>&1; then
    python=$(find_python)
    "$python" -c 'import ensurepip' 2>/dev/null ||
      system_packages "Python's venv module" python3-venv python3 python
    "$python" -m venv --clear .venv
  fi
  echo "Installing Python packages into .venv; this takes a minute or two, once"
  .venv/bin/pip install --quiet --disable-pip-version-check --requirement "requirements/$1.txt"
  .venv/bin/pip install --quiet --disable-pip-version-check --no-deps --editable .
  # Python may be told not to keep bytecode, and would then compile all this at every start.
  .venv/bin/python -m compileall -q participants comparisons analysis reports pilotlab
  echo "$wanted" >"$stamp"
}

pdf_libraries() {
  # WeasyPrint's own advice for macOS, where Python does not look among Homebrew's libraries.
  if [ "$(uname)" = Darwin ] && command -v brew >/dev/null; then
    DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib${DYLD_FALLBACK_LIBRARY_PATH:+:$DYLD_FALLBACK_LIBRARY_PATH}"
    export DYLD_FALLBACK_LIBRARY_PATH
  fi
  if [ ! -e .venv/has-pango ]; then
    .venv/bin/python -c 'import weasyprint' >/dev/null 2>&1 ||
      system_packages "Pango, which sets the PDFs" \
        "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fontconfig fonts-dejavu-core" \
        "pango dejavu-sans-fonts" pango
    .venv/bin/python -c 'import weasyprint' && touch .venv/has-pango
  fi
  # Pilotlab runs without it, so this only warns.
  [ -n "$(fc-list :lang=ko 2>/dev/null)" ] ||
    system_packages "a font for Chinese, Japanese and Korean names" \
      "fontconfig fonts-noto-cjk" google-noto-sans-cjk-fonts font-noto-sans-cjk || true
  [ -n "$(fc-list :lang=th 2>/dev/null)" ] ||
    system_packages "fonts for names in Thai, Devanagari and other scripts" fonts-noto-core \
      "google-noto-sans-thai-fonts google-noto-sans-devanagari-fonts" font-noto-sans-thai || true
}
