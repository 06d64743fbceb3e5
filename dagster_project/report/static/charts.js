// What the charts share. Names reach the page as text only, never as markup.

const report = JSON.parse(document.getElementById("data").textContent);
const [INK, SOFT, RULE, ACCENT, WARM] = ["ink", "soft", "rule", "accent", "warm"].map((name) => `var(--${name})`);
const CHART_STYLE = { fontFamily: "inherit", fontSize: "12px", overflow: "visible" };
const HALO = { stroke: "white", strokeWidth: 3.5 };
const printing = matchMedia("print");
document.documentElement.classList.add("scripted");

/** Open the folds that hold what a link points to, and go there. */
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  for (let node = target; node; node = node.parentElement) if (node.matches("details")) node.open = true;
  target?.scrollIntoView();
}
addEventListener("load", () => reveal(location.hash));
for (const link of document.querySelectorAll("a[href^='#']")) link.onclick = () => reveal(link.hash);

/** Keep a chart drawn at its holder's width. On paper it is drawn larger and shrunk, as the type is.
 * Returns a function that draws it afresh. */
function fill(holder, draw) {
  let drawnAt;
  const redraw = () => {
    const width = Math.round(holder.clientWidth * (printing.matches ? 1.3 : 1));
    if (width && width !== drawnAt) holder.replaceChildren(draw((drawnAt = width)));
  };
  redraw();
  addEventListener("resize", redraw);
  addEventListener("toggle", redraw, true); // a holder in a closed fold has no width
  printing.addEventListener("change", redraw);
  return () => {
    drawnAt = undefined;
    redraw();
  };
}

/** A mark that defines diagonal stripes, for fills of `url(#id)`. */
function stripes(id, colour, spacing, thickness) {
  return () => {
    const pattern = d3.create("svg:pattern").attr("id", id).attr("patternUnits", "userSpaceOnUse");
    pattern.attr("width", spacing).attr("height", spacing).attr("patternTransform", "rotate(45)");
    pattern.append("rect").attr("width", thickness).attr("height", spacing).attr("fill", colour);
    return pattern.node();
  };
}

/** Give each label, in order, a place on or beside its point that is on the chart and free. Leave out the rest. */
function placeLabels(labels, width, obstacles, height = Infinity) {
  const taken = obstacles.map(([x, y, r = 5]) => ({ x, y, w: r, h: r }));
  const sides = [
    [0, 0],
    [1, 0],
    [-1, 0],
    [0, -1],
    [0, 1],
    [1, -1],
    [-1, -1],
    [1, 1],
    [-1, 1],
  ];
  return labels.flatMap((label) => {
    const lines = label.text.split("\n");
    const [w, h, gap] = [d3.max(lines, (line) => line.length) * 3.3, lines.length * 6.5, label.gap];
    const places = sides.map(([dx, dy]) => ({
      x: label.x + dx * (w + gap),
      y: label.y + dy * (h + gap),
      w,
      h,
    }));
    const clear = (box) =>
      taken.every((t) => Math.abs(t.x - box.x) >= t.w + w || Math.abs(t.y - box.y) >= t.h + h);
    const inside = places.filter((box) => box.x >= w && box.x + w <= width && box.y >= h && box.y + h <= height);
    const place = inside.find(clear) ?? (label.always && inside[0]);
    if (!place) return [];
    taken.push(place);
    return [{ ...label, ...place, point: [label.x, label.y], moved: place !== places[0] }];
  });
}

/** A plot whose x and y are pixels. */
function canvas(width, height, ariaLabel, marks) {
  const pixels = { type: "identity", axis: null };
  return Plot.plot({ width, height, margin: 0, x: pixels, y: pixels, style: CHART_STYLE, ariaLabel, marks });
}
