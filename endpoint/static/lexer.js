// Splits SPARQL into tokens, well enough to colour it and to know what is being typed. It accepts any text.

export const KEYWORDS = `ABS AS ASC ASK AVG BASE BIND BNODE BOUND BY CEIL COALESCE CONCAT CONSTRUCT CONTAINS COUNT
  DATATYPE DAY DESC DESCRIBE DISTINCT ENCODE_FOR_URI EXISTS FALSE FILTER FLOOR FROM GRAPH GROUP GROUP_CONCAT HAVING
  HOURS IF IN IRI ISBLANK ISIRI ISLITERAL ISNUMERIC ISURI LANG LANGMATCHES LCASE LIMIT MAX MD5 MIN MINUS MINUTES MONTH
  NAMED NOT NOW OFFSET OPTIONAL ORDER PREFIX RAND REDUCED REGEX REPLACE ROUND SAMETERM SAMPLE SECONDS SELECT SEPARATOR
  SERVICE SHA1 SHA256 SHA384 SHA512 SILENT STR STRAFTER STRBEFORE STRDT STRENDS STRLANG STRLEN STRSTARTS STRUUID SUBSTR
  SUM TIMEZONE TRUE TZ UCASE UNDEF UNION URI UUID VALUES WHERE YEAR A`.split(/\s+/);

const LETTER = String.raw`\p{L}\p{M}\p{N}_`;
const PATTERNS = {
  space: String.raw`\s+`,
  comment: "#.*",
  string: String.raw`"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:\\.|[^"\n])*"?|'(?:\\.|[^'\n])*'?|@[\w-]+`,
  iri: String.raw`<[^<>"{}|\s]*>`,
  variable: `[?$][${LETTER}]+`,
  name: String.raw`(?:\p{L}[${LETTER}\-]{0,64})?:(?:\.{0,3}(?:[${LETTER}%:\-]|\\.))*`,
  number: String.raw`\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`,
  word: `[${LETTER}]+`,
  sign: "[^]",
};
const KINDS = Object.keys(PATTERNS);
const TOKEN = new RegExp(KINDS.map((kind) => `(${PATTERNS[kind]})`).join("|"), "gu");

/** Each token's `kind`, `text`, `start` and `end`. Together they cover the text. */
export function tokensOf(source) {
  return Array.from(source.matchAll(TOKEN), (found) => {
    const [text, ...groups] = found;
    const kind = KINDS[groups.indexOf(text)];
    const isKeyword = kind === "word" && KEYWORDS.includes(text.toUpperCase());
    return { kind: isKeyword ? "keyword" : kind, text, start: found.index, end: found.index + text.length };
  });
}

export const isMeaningful = (token) => token.kind !== "space" && token.kind !== "comment";

export function declaredPrefixes(tokens) {
  const declared = {};
  tokens.filter(isMeaningful).forEach((token, at, all) => {
    if (token.text.toUpperCase() === "PREFIX" && all[at + 2]?.kind === "iri") {
      declared[all[at + 1].text.slice(0, -1)] = all[at + 2].text.slice(1, -1);
    }
  });
  return declared;
}
