// Each weight over time, beside the result that it is about. A month's `at` counts months from the year 0.
{
  const { months, target } = report;
  const [first, last] = [months[0].at, months.at(-1).at];
  const byPlace = d3.index(months, (month) => month.at);
  const episodes = d3
    .groups(months, (month) => month.episode)
    .map(([, rows]) => d3.extent(rows, (row) => row.at));
  const alerts = months.filter((month) => month.alert);
  // The least that each kind of axis spans, and its labels.
  const UNITS = { whole: [1, "~%"], share: [0.1, "~%"], usd: [10, "$~s"], lbs: [10, "~s"] };
  const asDate = (at) => Date.UTC(Math.floor(at / 12), at % 12);

  function draw({ series, index, unit }, width) {
    const rows = months.map((month) => ({ ...month, ...month[series][index] }));
    const unbroken = d3
      .range(first, last + 1)
      .map((at) => ({ at, mean: byPlace.get(at)?.[series][index].mean }));
    const isWeight = series === "weights";
    const [least, format] = UNITS[unit ?? "whole"];
    const top = least === 1 ? 1 : Math.max(1.1 * d3.max(rows, (row) => row.mean), least);
    const every = [1, 2, 3, 6, 12, 24, 60].find((n) => (last - first + 1) / n <= (width - 100) / 60) ?? 120;
    const ticks = d3.range(first, last + 1).filter((at) => at % every === 0);
    const withYear = (at, i) => d3.utcFormat(every >= 12 ? "%Y" : i && at % 12 ? "%b" : "%b %Y")(asDate(at));
    return Plot.plot({
      width,
      height: width < 400 ? 125 : 150,
      marginTop: 16,
      marginBottom: 24,
      marginLeft: 44,
      marginRight: isWeight && width > 400 ? 36 : Math.max(62, 7.5 * rows.at(-1).text.length * !isWeight),
      style: CHART_STYLE,
      ariaLabel: `From ${rows[0].text} in ${rows[0].name} to ${rows.at(-1).text} in ${rows.at(-1).name}`,
      x: { domain: [first - 0.5, last + 0.5], axis: null },
      y: { domain: [0, top], nice: true, axis: null },
      marks: [
        Plot.rect(
          episodes.filter((_, i) => i % 2),
          { x1: ([at]) => at - 0.5, x2: ([, at]) => at + 0.5, fill: "#eceff0" },
        ),
        isWeight &&
          Plot.rect(rows, {
            x1: (d) => d.at - 0.5,
            x2: (d) => d.at + 0.5,
            y1: "low",
            y2: "high",
            fill: BAND,
            fillOpacity: 0.8,
            shapeRendering: "crispEdges",
          }),
        Plot.gridY({ ticks: 3 }),
        Plot.axisY({
          ticks: 3,
          tickSize: 0,
          tickFormat: (value) => d3.format(format)(value),
          label: null,
          color: SOFT,
        }),
        Plot.axisX(ticks, { tickSize: 4, tickFormat: withYear, label: null, color: SOFT }),
        Plot.ruleY([0], { stroke: SOFT }),
        Plot.ruleX(alerts, { x: "at", stroke: WARM, strokeOpacity: 0.6 }),
        Plot.dot(alerts, { x: "at", frameAnchor: "top", dy: -5, symbol: "triangle", r: 4, fill: WARM }),
        isWeight &&
          target &&
          Plot.ruleY([target[index]], { stroke: WARM, strokeWidth: 1.5, strokeDasharray: "5 4" }),
        Plot.line(unbroken, { x: "at", y: "mean", stroke: isWeight ? ACCENT : INK, strokeWidth: 2 }),
        Plot.dot(rows, {
          x: "at",
          y: "mean",
          r: rows.length > 36 ? 1.2 : 2.3,
          fill: isWeight ? ACCENT : INK,
        }),
        Plot.text(rows.slice(-1).filter((row) => row.mean !== null), {
          frameAnchor: "right",
          y: "mean",
          text: "text",
          textAnchor: "start",
          dx: 5,
          fontWeight: 700,
        }),
        Plot.tip(
          rows,
          Plot.pointerX({
            x: "at",
            y: (d) => d.mean ?? d.high ?? 0,
            title: (d) => `${d.name}\n${d.range ?? d.text}`,
          }),
        ),
      ].filter(Boolean),
    });
  }

  for (const holder of document.querySelectorAll("[data-series]")) {
    fill(holder, (width) => draw(holder.dataset, width));
  }
}
