import re
from collections.abc import Iterator

from deliveries.snippets.recipe import SEVERAL, TOLERANCE_SECONDS, Recipe, Source
from deliveries.snippets.templates import DECODABLE, camel_case, indented, literal, terms

PACKAGES = (
    *("bytes", "crypto/ed25519", "crypto/hmac", "crypto/sha1", "crypto/sha256", "crypto/sha512"),
    *("encoding/base64", "encoding/hex", "encoding/json"),
    *("fmt", "net/http", "regexp", "strconv", "strings", "time"),
)
STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
START = """// Verify takes the request's raw body, before any parsing.
func Verify(secret string, headers http.Header, body []byte) bool {
"""
FIND = """
// find returns the pattern's first group in the text, or "".
func find(pattern, text string) string {
	if match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}
"""
FIELD = """
// field returns the value at a path in a JSON body, or "".
func field(body []byte, path ...any) string {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return ""
	}
	for _, step := range path {
		list, _ := value.([]any)
		object, _ := value.(map[string]any)
		if index, ok := step.(int); ok && index < len(list) {
			value = list[index]
		} else if value = object[fmt.Sprint(step)]; value == nil {
			return ""
		}
	}
	return fmt.Sprint(value)
}
"""


def write(recipe: Recipe) -> str:
    lines = [f"{_name(recipe, name)} := {_read(each)}" for name, each in recipe.sources.items()]
    if recipe.rule.uses_key_pair:
        start, check = START.replace("secret", "publicKey"), [*_verifying(recipe)]
    else:
        start, check = START, [*_signing(recipe), *_comparing(recipe)]
    lines += [*_timing(recipe), *check]
    code = start + indented(lines, "\t").lstrip("\n") + "}\n"
    code += FIND * any(source.pattern for source in recipe.sources.values())
    code += FIELD * any(source.path for source in recipe.sources.values())
    # An unused import is an error, so what only looks like a use, inside a string, must not count.
    used = set(re.findall(r"(\w+)\.[A-Z]", STRING.sub("", code)))
    imports = [f'"{path}"' for path in PACKAGES if path.rpartition("/")[2] in used]
    return "package webhook\n\nimport (\n" + indented(imports, "\t") + f")\n\n{code}"


def _read(source: Source) -> str:
    text = f"headers.Get({literal(source.header)})"
    if source.path:
        steps = (literal(step) if isinstance(step, str) else str(step) for step in source.path)
        text = f"field(body, {', '.join(steps)})"
    return f"find({literal(source.pattern)}, {text})" if source.pattern else text


def _timing(recipe: Recipe) -> Iterator[str]:
    if clock := recipe.clock:
        yield f"sent, err := strconv.ParseInt({_name(recipe, clock)}, 10, 64)"
        if recipe.to_seconds:
            yield "sent" + recipe.to_seconds.replace("/", "/=")
        yield "now := time.Now().Unix()"
        is_off = f"sent < now-{TOLERANCE_SECONDS} || sent > now+{TOLERANCE_SECONDS}"
        yield f"if err != nil || {is_off} {{"
        yield from ("\treturn false // Too old or too new: it may be a replay.", "}")


def _signing(recipe: Recipe) -> Iterator[str]:
    rule = recipe.rule
    yield from ("", "key := []byte(secret)")
    if rule.key == "base64":
        yield f"if regexp.MustCompile({literal(DECODABLE)}).MatchString(secret) {{"
        yield '\tkey, _ = base64.RawStdEncoding.DecodeString(strings.TrimRight(secret[6:], "="))'
        yield "}"
    yield f"mac := hmac.New({rule.algorithm}.New, key)"
    yield from (f"mac.Write({part})" for part in recipe.signed_parts(_bytes))
    encoder = "hex" if rule.encoding == "hex" else "base64.StdEncoding"
    yield f"digest := {encoder}.EncodeToString(mac.Sum(nil))"


def _comparing(recipe: Recipe) -> Iterator[str]:
    header, separator = _read(Source(recipe.header)), recipe.rule.separator
    yield ""
    yield f"expected := {_bytes(recipe, recipe.value if recipe.is_plain else '{digest}')}"
    if recipe.is_plain and not separator:
        yield f"return hmac.Equal(expected, []byte({header}))"
        return
    if separator:
        yield "// While a secret is being rotated, there is a signature for each live one."
    if recipe.is_plain:
        yield f"for _, given := range strings.Split({header}, {literal(separator or '')}) {{"
        yield "\tif hmac.Equal(expected, []byte(given)) {"
    else:
        yield f"pattern := regexp.MustCompile({literal(recipe.digests_pattern_for_re2)})"
        yield f"for _, match := range pattern.FindAllStringSubmatch({header}, -1) {{"
        yield "\tif hmac.Equal(expected, []byte(match[1])) {"
    yield from ("\t\treturn true", "\t}", "}", "return false")


def _verifying(recipe: Recipe) -> Iterator[str]:
    rule, signed = recipe.rule, "content.Bytes()"
    yield ""
    yield 'key, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(publicKey, "whpk_"))'
    yield from ("if len(key) != ed25519.PublicKeySize {", "\treturn false", "}")
    yield "var content bytes.Buffer"
    yield from (f"content.Write({part})" for part in recipe.signed_parts(_bytes))
    if rule.prehash:
        signed = "hash[:]"
        yield "hash := sha256.Sum256(content.Bytes())"
    yield from ("", f"pattern := regexp.MustCompile({literal(recipe.digests_pattern_for_re2)})")
    if rule.separator:
        yield f"// {SEVERAL}"
    header = _read(Source(recipe.header))
    yield f"for _, match := range pattern.FindAllStringSubmatch({header}, -1) {{"
    decoder = "hex" if rule.encoding == "hex" else "base64.StdEncoding"
    yield f"\tgiven, _ := {decoder}.DecodeString(match[1])"
    yield f"\tif ed25519.Verify(key, {signed}, given) {{"
    yield from ("\t\treturn true", "\t}", "}", "return false")


def _bytes(recipe: Recipe, template: str) -> str:
    joined = " + ".join(terms(template, lambda name: _name(recipe, name), literal))
    return joined and f"[]byte({joined})"


def _name(recipe: Recipe, placeholder: str) -> str:
    return re.sub("Id$", "ID", camel_case(recipe.variable(placeholder)))
