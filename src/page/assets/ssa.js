// The SSA of a function, before and after optimising.

const CHECK_LINE = /^ +check .* for site(\d+)$/;
const keptSites = new Set(data.kept_sites);

function ssaListing(text) {
  const draw = (line) => {
    const site = line.match(CHECK_LINE)?.[1];
    if (site === undefined) return html("div", { class: !line.startsWith(" ") && "label" }, line);
    const status = keptSites.has(Number(site)) ? "unknown" : "proved";
    return html("div", { class: `check ${status}` }, "  ", sign(status), line.slice(3));
  };
  return html("pre", { class: "ssa" }, text.trimEnd().split("\n").map(draw));
}

function drawSsa({ before, pruned, optimized }) {
  const after = byId("fully-optimised").checked ? optimized : pruned;
  const heading = (title, text) => {
    const all = text.trimEnd().split("\n");
    const checkCount = all.filter((line) => CHECK_LINE.test(line)).length;
    return html("h2", {}, `${title} `, muted(`${counted(all.length, "line")}, ${counted(checkCount, "check")}`));
  };
  const gone = [html("h2", {}, "After"), html("p", { class: "empty" }, "This function is gone: it was inlined into its callers, or is never called.")];
  show(byId("ssa-before"), heading("Before", before), ssaListing(before));
  show(byId("ssa-after"), after ? [heading("After", after), ssaListing(after)] : gone);
}
