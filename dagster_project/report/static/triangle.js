// The weight triangle. A cell is [row, column]: its steps of equity, and of effectiveness.
if (report.triangle) {
  const { marks, cells, plans } = report.triangle;
  const size = marks.length - 1;
  const holder = document.getElementById("triangle");
  const members = new Set(report.triangle.set);
  const grid = d3.range(size + 1).flatMap((row) => d3.range(size + 1 - row).map((column) => [row, column]));
  const indexOf = ([row, column]) => row * (size + 1) - (row * (row - 1)) / 2 + column;
  const regionOf = (cell) => plans[cells[indexOf(cell)]][0];
  const isMember = (cell) => members.has(indexOf(cell));
  const cellAt = ([equity, effectiveness]) => [equity * size, effectiveness * size];
  const flat = ([row, column]) => [1 - (row / 2 + column) / size, ((1 - row / size) * Math.sqrt(3)) / 2];
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const nearest = (among, point) => d3.least(among, (cell) => apart(flat(cell), point));
  const path = report.path.map((month) => ({ ...month, cell: cellAt(month.weights) }));
  const current = path.filter((month) => month.current);
  const yours = grid[report.triangle.start];
  const target = report.target && cellAt(report.target);
  let chosen = yours;
  let side, origin, cursor;
  const pixel = (cell) => flat(cell).map((value, axis) => origin[axis] + side * value);

  /** The rings around the cells that pass a test. They run on past the triangle, which clips them. */
  function outline(test) {
    const span = size + 3;
    const values = d3.cross(d3.range(-1, size + 2), d3.range(-1, size + 2), (row, column) => {
      const over = Math.max(row + column - size, 0);
      const inRow = Math.max(0, Math.min(size, row - Math.floor(over / 2)));
      return +test([inRow, Math.max(0, Math.min(size - inRow, column))]);
    });
    const rings = d3.contours().size([span, span]).contour(values, 0.5).coordinates.flat();
    return rings.map((ring) => smooth(ring.slice(1).map(([column, row]) => [row - 1.5, column - 1.5])));
  }

  /** Round off the steps of the grid. A short ring is left alone, or it would shrink away. */
  function smooth(ring) {
    const middles = (points) =>
      d3.pairs([...points, points[0]], (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]);
    return d3.range(size >= 50 && ring.length > 100 ? 10 : 0).reduce(middles, ring);
  }

  /** Where a region's number goes: deep inside it, and away from the markers. */
  function heart(region) {
    const neighbours = ([r, c]) => [
      [r + 1, c],
      [r - 1, c],
      [r, c + 1],
      [r, c - 1],
    ];
    const outside = ([r, c]) => r < 0 || c < 0 || r + c > size || regionOf([r, c]) !== region;
    const own = grid.filter((cell) => regionOf(cell) === region);
    const rim = own.flatMap(neighbours).filter(outside).map(flat);
    const markers = [...path.map((month) => month.cell), ...(target ? [target] : [])].map(flat);
    const room = (cell, points) => d3.min(points, (point) => apart(flat(cell), point));
    return d3.greatest(own, (cell) => Math.min(room(cell, rim), ((room(cell, markers) ?? 1) - 0.05) / 2));
  }

  const regions = d3.sort(new Set(plans.map(([region]) => region))).map((region) => ({
    region,
    rings: outline((cell) => regionOf(cell) === region),
    heart: heart(region),
  }));
  const setRings = outline(isMember);
  const shape = (rings) => ({
    type: "Polygon",
    coordinates: rings.map((ring) => [...ring, ring[0]].map(pixel)),
  });

  function draw(width) {
    side = width - 24;
    origin = [12, 42];
    const corners = [
      [size, 0],
      [0, size],
      [0, 0],
    ];
    const [top, left, right] = corners.map(pixel);
    const frame = shape([corners]);
    const points = path.map((month) => pixel(month.cell));
    const leaps = d3.pairs(points).filter(([from, to]) => apart(from, to) > 45);
    const labels = [
      ...current.map(({ cell, name }) => ({ cell, text: `You, ${name}`, colour: INK, always: true, gap: 14 })),
      ...(target ? [{ cell: target, text: "Target", colour: WARM, always: true, gap: 14 }] : []),
      ...path
        .filter((month, i) => i === 0 || month.alert || (path[i + 1]?.alert ?? true))
        .reverse()
        .map((month) => ({ cell: month.cell, text: month.name, colour: SOFT, gap: 6 })),
    ]
      .filter(
        ({ cell, always }, i, all) =>
          always || all.findIndex((l) => apart(pixel(l.cell), pixel(cell)) < 8) === i,
      )
      .map((label) => ({ ...label, x: pixel(label.cell)[0], y: pixel(label.cell)[1] }));
    const hearts = regions.map((region) => pixel(region.heart));
    const obstacles = [...labels.map(({ x, y }) => [x, y]), ...hearts, pixel(yours)];
    const corner = (point, name, meaning, textAnchor, dy) => [
      Plot.text([point], { text: [name], textAnchor, dy, fontSize: 14, fontWeight: 700 }),
      Plot.text([point], { text: [meaning], textAnchor, dy: dy + 15, fill: SOFT }),
    ];
    const chart = canvas(width, left[1] + 40, "The four regions of the weights, and the weights that fit", [
      stripes("fits", ACCENT, 5, members.size > grid.length / 20 ? 0.5 : 3),
      regions.map(({ region, rings }) =>
        Plot.geo(shape(rings), {
          fill: `var(--region-${region})`,
          stroke: SOFT,
          strokeWidth: 0.7,
          clip: frame,
        }),
      ),
      Plot.geo(frame, { stroke: SOFT, className: "frame" }),
      Plot.line(points, { stroke: "white", strokeWidth: 3.5 }),
      Plot.geo(shape(setRings), { fill: "url(#fits)", stroke: ACCENT, strokeWidth: 2, clip: frame }),
      Plot.dot(hearts, { r: 11, fill: "white", stroke: SOFT, strokeWidth: 1 }),
      Plot.text(hearts, { text: regions.map(({ region }) => `${region}`), fontSize: 14, fontWeight: 700 }),
      Plot.line(points, { stroke: INK, strokeWidth: 1.3 }),
      Plot.dot(leaps, {
        x: ([from, to]) => (from[0] + to[0]) / 2,
        y: ([from, to]) => (from[1] + to[1]) / 2,
        rotate: ([from, to]) => 90 + (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI,
        symbol: "triangle",
        r: 3.5,
        fill: INK,
      }),
      Plot.dot(points, { r: 2.8, fill: "white", stroke: INK, strokeWidth: 1.3 }),
      target &&
        Plot.dot([pixel(target)], { symbol: "star", r: 6.5, fill: WARM, stroke: "white", strokeWidth: 1 }),
      Plot.dot(current.map(({ cell }) => pixel(cell)), { r: 5, fill: INK, stroke: "white", strokeWidth: 1 }),
      Plot.text(placeLabels(labels, width, obstacles), {
        x: "x",
        y: "y",
        text: "text",
        fill: "colour",
        fontWeight: 700,
        ...HALO,
      }),
      corner(top, "Equity", "only fair shares count", "middle", -32),
      corner(left, "Effectiveness", "only leftovers count", "start", 15),
      corner(right, "Efficiency", "only cost counts", "end", 15),
    ]);
    cursor = d3.select(chart).append("circle").attr("id", "cursor").attr("r", 12);
    cursor.attr("fill", "none").attr("stroke", INK).attr("stroke-width", 1.5);
    choose(chosen);
    return chart;
  }

  function choose(cell) {
    const [row, column] = (chosen = cell);
    const [x, y] = pixel(cell);
    cursor.attr("cx", x).attr("cy", y);
    const steps = [marks[row], marks[row + column] - marks[row], marks[size] - marks[row + column]];
    const [equity, effectiveness, efficiency] = steps.map((step) => d3.format(".1~%")(step / marks[size]));
    const [region, ...figures] = plans[cells[indexOf(cell)]];
    const meaning = document.querySelector(`#region-${region} .meaning`).textContent;
    d3.select("#pointed").text(`Equity ${equity}, effectiveness ${effectiveness}, efficiency ${efficiency}`);
    const verdict = isMember(cell) ? "Among the weights that fit." : "Not among the weights that fit.";
    d3.select("#pointed-region").text(`Region ${region}: ${meaning}.\n${verdict}`);
    d3.selectAll(".planned").data(figures).text(String);
  }

  function point(event) {
    const at = d3.pointer(event, holder.firstChild).map((value, axis) => (value - origin[axis]) / side);
    const cell = nearest(grid, at);
    if (apart(flat(cell), at) < 0.03 + 0.6 / size) choose(cell);
  }

  /** No cell is straight above another, so upward and downward steps lean left and right in turn. */
  function step([row, column], key) {
    const lean = row % 2;
    const moves = { ArrowLeft: [0, 1], ArrowRight: [0, -1], ArrowUp: [1, -lean], ArrowDown: [-1, 1 - lean] };
    const newRow = Math.max(0, Math.min(size, row + moves[key][0]));
    return newRow === row && moves[key][0]
      ? [row, column]
      : [newRow, Math.max(0, Math.min(size - newRow, column + moves[key][1]))];
  }

  fill(holder, draw);
  d3.select(holder)
    .on("pointermove pointerdown", point)
    .on("keydown", (event) => {
      if (!event.key.startsWith("Arrow") || event.altKey) return;
      event.preventDefault();
      choose(d3.range(event.shiftKey ? 10 : 1).reduce((cell) => step(cell, event.key), chosen));
    });
  d3.select("#show-yours").on("click", () => choose(yours));
  d3.select("#show-target").on("click", () => choose(nearest(grid, flat(target))));
}
