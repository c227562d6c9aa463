// The source, coloured by the status of its checks.

const KEYWORDS = new Set(
  `auto break case char const continue default do double else enum extern float for goto if inline int long register
   return short signed sizeof static struct switch typedef unsigned void volatile while _Bool then done endif skip`.split(/\s+/),
);
const TOKEN = /(\/\/.*|\/\*[^]*?(?:\*\/|$(?![^])))|("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\b\d[\w.]*)|(#\w+)|(#.*)|(\w+)/g;

/** Gives each line of one file its `syntax`: a class for each character. */
function highlight(fileLines) {
  const text = fileLines.map((line) => line.text).join("\n");
  const isTextbook = fileLines[0].file.endsWith(".while");
  const pattern = isTextbook ? new RegExp(TOKEN.source.replace("#\\w+", "(?!)"), "g") : TOKEN;
  const classes = new Array(text.length).fill("");
  for (const match of text.matchAll(pattern)) {
    const [token, comment, literal, directive, hash] = match;
    const isKeyword = directive || KEYWORDS.has(token);
    const name = comment || (hash && isTextbook) ? "comment" : literal ? "literal" : isKeyword ? "keyword" : "";
    classes.fill(name, match.index, match.index + token.length);
  }
  let start = 0;
  for (const line of fileLines) {
    line.syntax = classes.slice(start, start + line.text.length);
    start += line.text.length + 1;
  }
}

/** The text of a line, where each character shows the most urgent item that covers it. */
function markedText(line, shown) {
  const characters = [...line.text];
  const marks = [];
  for (const item of line.isOutline ? [] : shown) {
    marks.length = characters.length;
    marks.fill(`marked ${item.status}`, item.column - 1, item.end_column - 1);
  }
  const runs = [];
  let offset = 0;
  characters.forEach((character, at) => {
    const name = `${line.syntax[offset]} ${marks[at] ?? ""}`.trim();
    if (runs.at(-1)?.name !== name) runs.push({ name, text: "" });
    runs.at(-1).text += character;
    offset += character.length;
  });
  return runs.map(({ name, text }) => (name ? html("span", { class: name }, text) : text));
}

function drawLine(line) {
  const shown = matching(line).sort((a, b) => urgency(a.status) - urgency(b.status));
  const status = shown.at(-1)?.status;
  line.element.className = status ? `line matches ${status}` : "line";
  show(
    line.element,
    html("span", { class: "number" }, String(line.line)),
    status ? sign(status) : html("span", { class: "sign" }),
    html("span", { class: "text" }, markedText(line, shown)),
    status && html("span", { class: "unseen" }, ` (${status})`),
  );
}

function drawSource(select) {
  const files = groupBy(lines, (line) => line.file);
  lines.forEach((line, at) => {
    line.element = html("div", { id: `line-${at}`, role: "option", click: () => select(line) });
  });
  const drawFile = ([name, fileLines]) => {
    highlight(fileLines);
    fileLines.forEach(drawLine);
    const style = `--digits: ${Math.max(3, String(fileLines.at(-1).line).length)}`;
    const heading = files.size > 1 && html("div", { class: "file", "aria-hidden": true }, name);
    return html("div", { role: "group", "aria-label": name, style }, heading, fileLines.map((line) => line.element));
  };
  show(byId("source"), [...files].map(drawFile));
}

/** Beside a source that takes scrolling, a tick for each line that keeps a check. */
function drawOverview(goTo) {
  const FITS_A_SCREEN = 60;
  const tick = (line, at) => {
    const status = STATUSES.findLast((status) => isKept(status) && matching(line).some((item) => item.status === status));
    const style = `top: ${(99 * at) / lines.length}%`;
    return status && html("div", { class: status, style, title: `Line ${line.line}: ${status}`, click: () => goTo(line) });
  };
  show(byId("overview"), lines.length > FITS_A_SCREEN && lines.map(tick));
}
