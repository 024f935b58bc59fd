/**
 * A command that prints requirements.txt with only the packages that it asks an index for, since pip builds a project
 * that is named by its path or address in spite of --only-binary. Each file that it includes gets such a copy too.
 */
export const PRINT_NAMED_REQUIREMENTS = String.raw`python3 -I -c 'import os, re, sys
INCLUDE = r"(?:(-[rc])|(--requirement|--constraint)[= ])\s*(\S+)"
OPTION = r"--(pre|no-index|prefer-binary|require-hashes)|(-[if]\s*|--((extra-)?index-url|find-links|trusted-host)[= ]\s*)[^\s-]\S*"
OPTIONS = r"(%s)(\s+(%s))*" % (OPTION, OPTION)
PACKAGE = r"(\w[\w.-]*(?![\w.-])\s*(\[[\w\s.,-]*\])?(?:[\w\s.,*+!~<>=()]|(?<=\w)-)*)(;[^-]*(?:(?<=\w)-[^-]*)*)?(\s+--hash[= ]\w+:\w+)*"
ARCHIVE = r"(?i)\.(whl|zip|tar|t[gbxl]z|gz|bz2|xz|lz|lzma)\s*(\[|$)"
seen = []
def named(path, flag):
  seen.append((flag, os.path.realpath(path)))
  raw = open(path, "rb").read()
  text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
  for line in re.sub(r"\\\r?\n", "", re.sub(r"(?m)(^|[ \t])#.*", "", text)).splitlines():
    line = line.strip()
    include, package = re.fullmatch(INCLUDE, line), re.fullmatch(PACKAGE, line)
    if include:
      kind, inner = include[1] or include[2][1:3], os.path.join(os.path.dirname(path), include[3])
      if "://" in inner or (kind, os.path.realpath(inner)) in seen: continue
      copy = ".assay-requirements-%d" % len(seen)
      with open(copy, "w") as out: out.writelines(named(inner, kind))
      yield "%s %s\n" % (kind, copy)
    elif re.fullmatch(OPTIONS, line) or package and not re.search(ARCHIVE, package[1]):
      yield line + "\n"
sys.stdout.writelines(named("requirements.txt", "-r"))'`;
