// The map of the counties: for the year or the month, by share of the fair share or by meals.
if (report.maps) {
  const { unit, facilities } = report.maps;
  const service = ([mpin, share, ...texts]) => ({ mpin, share, texts });
  const counties = report.maps.counties.map(([name, place, rings, people, year, month]) => ({
    name,
    place,
    people,
    year: service(year),
    month: service(month),
    rings: rings?.map(unpack),
  }));
  const holder = document.getElementById("map");
  const everyPoint = [
    ...counties.flatMap((county) => county.rings?.flat() ?? [county.place]),
    ...facilities.map(([, place]) => place),
  ];

  function unpack(steps) {
    let [x, y] = [0, 0];
    return d3.range(0, steps.length, 2).map((i) => [(x += steps[i]) * unit, (y += steps[i + 1]) * unit]);
  }

  /** Equal-area and upright, with Alaska and Hawaii as insets on a map of the whole country. */
  function projection() {
    const [[west, south], [east, north]] = d3.geoBounds({ type: "MultiPoint", coordinates: everyPoint });
    const span = (east - west + 360) % 360;
    const insets = d3.geoAlbersUsa();
    if (span > 70 && counties.every((county) => insets(county.place))) return insets;
    return d3.geoAzimuthalEqualArea().rotate([-west - span / 2, -(south + north) / 2]);
  }

  const project = projection();
  for (const county of counties) {
    // The insets leave out the farthest islands.
    const rings = county.rings
      ?.map((ring) => ring.filter((point) => project(point)))
      .filter((ring) => ring.length > 2);
    county.rings = rings?.length ? rings : undefined;
  }
  const projected = everyPoint.map((point) => project(point)).filter(Boolean);
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => d3.extent(projected, (point) => point[axis]));

  /** Classes of MPIN span at least 10% either side of the middle, so that small differences look small. */
  function mpinClasses() {
    const sorted = d3.sort(counties.flatMap((county) => [county.year.mpin, county.month.mpin]));
    const [low, middle, high] = [0.05, 0.5, 0.95].map((p) => d3.quantileSorted(sorted, p));
    const [from, to] = [Math.min(low, 0.9 * middle), Math.max(high, 1.1 * middle) || 1];
    const limits = [5, 4, 3, 2]
      .map((n) => d3.ticks(from, to, n).filter(Boolean))
      .find((found) => found.length <= 5);
    const text = d3.format(",~r");
    const names = [
      `under ${text(limits[0])}`,
      ...d3.pairs(limits, (a, b) => `${text(a)} to ${text(b)}`),
      `${text(limits.at(-1))} or more`,
    ];
    const colours = d3.quantize(d3.interpolateLab("#f2f8f7", "#2f869e"), names.length);
    return {
      classes: names.map((name, i) => ({ name, colour: colours[i] })),
      of: ({ mpin }) => d3.bisectRight(limits, mpin),
      figure: ({ texts }) => texts[0],
      label: "meals per person in need",
    };
  }

  const shareClasses = {
    classes: [
      { name: "under 75%", colour: "#f0ac6b", stripes: "far-short" },
      { name: "75 to 89%", colour: "#fde3c3", stripes: "short" },
      { name: "90 to 110%", colour: "#f3f5f5" },
      { name: "111 to 125%", colour: "#c3dde4" },
      { name: "over 125%", colour: "#64a5b7" },
    ],
    of: ({ share }) => d3.bisectRight([75, 90, 111, 126], share),
    figure: ({ texts }) => texts[1],
    label: "share of the fair share",
  };
  const measures = { share: shareClasses, mpin: mpinClasses() };

  /** Circles for the counties that have no outline, with areas by need, nudged apart until none hides another. */
  function circlesOf(width, height, pixel) {
    const bare = counties.filter((county) => !county.rings);
    const [all, most] = [d3.sum(counties, (county) => county.people), d3.max(bare, (county) => county.people)];
    const perPerson = Math.min((0.1 * width * height) / Math.PI / all, (bare.length < counties.length ? 10 : 26) ** 2 / most);
    const least = counties.length > 300 ? 2 : 5;
    const nodes = bare.map((county) => {
      const [x, y] = pixel(county.place);
      return { county, x, y, home: [x, y], r: Math.max(Math.sqrt(county.people * perPerson), least) };
    });
    d3.forceSimulation(nodes)
      .force("x", d3.forceX((node) => node.home[0]))
      .force("y", d3.forceY((node) => node.home[1]))
      .force("apart", d3.forceCollide((node) => node.r + 1))
      .stop()
      .tick(nodes.length > 300 ? 0 : 80);
    return d3.index(nodes, (node) => node.county);
  }

  /** The two ends of the line to a label that stands beside its county: from the middle, or a circle's rim. */
  function leader({ point: [x0, y0], x, y, w, h, rim }) {
    const end = [x - Math.sign(x - x0) * w, y - Math.sign(y - y0) * h];
    const part = Math.min(rim / Math.hypot(end[0] - x0, end[1] - y0), 1);
    return [[x0 + part * (end[0] - x0), y0 + part * (end[1] - y0)], end];
  }

  function draw(width, period, { classes, of, figure, label }) {
    const classOf = (county) => classes[of(county[period])];
    const margin = counties.some((county) => county.rings) ? 12 : 34;
    const tallest = Math.min(printing.matches ? 0.72 * width : 0.9 * width, 370) - 2 * margin;
    const scale = Math.min((width - 2 * margin) / (right - left), tallest / (bottom - top), 1e6);
    const height = Math.max((bottom - top) * scale + 2 * margin, 0.4 * width);
    const pixel = (place) => {
      const point = project(place);
      return (
        point && [
          width / 2 + (point[0] - (left + right) / 2) * scale,
          height / 2 + (point[1] - (top + bottom) / 2) * scale,
        ]
      );
    };
    const circles = circlesOf(width, height, pixel);
    const closed = (ring) => [...ring, ring[0]].map(pixel);
    const geometry = (county) =>
      county.rings
        ? { type: "Polygon", coordinates: county.rings.map(closed) }
        : { type: "Point", coordinates: [circles.get(county).x, circles.get(county).y] };
    const r = { value: (county) => circles.get(county)?.r ?? 1, scale: null };
    const shapes = d3.sort(counties, (county) => !county.rings);
    const striped = shapes.filter((county) => classOf(county).stripes);
    const crowded = counties.length > 300;
    const sites = crowded ? [] : facilities.map(([, place]) => pixel(place)).filter(Boolean);
    // An outline tells where a county is. A circle does not, so it is named wherever there is room.
    const ranked = d3.sort(counties, (county) => county[period].share);
    const ends = ranked.length <= 8 ? ranked : [...ranked.slice(0, 3), ranked.at(-1)];
    const others = circles.size <= 25 ? d3.sort(circles.keys(), (county) => -county.people) : [];
    const isRoomy = ({ r }) => r >= 18 && circles.size > 8; // where room is scarce, it can carry a label
    const labels = [...new Set([...ends, ...others])].map((county) => {
      const [x, y] = d3.geoPath().centroid(geometry(county));
      const circle = circles.get(county);
      const rim = circle && !isRoomy(circle) ? circle.r : 0;
      const name = county.name.length > 22 ? `${county.name.slice(0, 9)}…${county.name.slice(-11)}` : county.name;
      const [text, bold] = [`${name}\n${figure(county[period])}`, ends.includes(county)];
      return { x, y, text, bold, rim, gap: Math.max(rim + 1, 6), always: county === ranked[0] };
    });
    const small = [...circles.values()].filter((circle) => !isRoomy(circle));
    const obstacles = [...sites, ...small.map(({ x, y, r }) => [x, y, 0.8 * r])];
    const placed = placeLabels(labels, width, obstacles, height);
    const chart = canvas(
      width,
      height,
      `Map of the ${label} for the ${period}`,
      [
        classes === shareClasses.classes && [
          stripes("short", "#b8702f", 8, 0.6),
          stripes("far-short", "#9c4400", 5, 0.6),
        ],
        Plot.geo(shapes, {
          geometry,
          r,
          sort: null, // circles stay on top
          fill: (county) => classOf(county).colour,
          stroke: SOFT,
          strokeWidth: crowded ? 0.08 : 0.6,
          className: "counties",
        }),
        Plot.geo(striped, {
          geometry,
          r,
          sort: null, // circles stay on top
          fill: (county) => `url(#${classOf(county).stripes})`,
          pointerEvents: "none",
        }),
        Plot.dot(sites, {
          symbol: "square",
          r: 3.5,
          fill: INK,
          stroke: "white",
          strokeWidth: 1,
          pointerEvents: "none",
        }),
        Plot.line(placed.filter((label) => label.moved).flatMap(leader), {
          z: (_, index) => Math.floor(index / 2),
          stroke: SOFT,
          strokeWidth: 0.8,
          pointerEvents: "none",
        }),
        [true, false].map((bold) =>
          Plot.text(
            placed.filter((label) => label.bold === bold),
            {
              x: "x",
              y: "y",
              text: "text",
              fill: INK,
              fontSize: bold ? 12 : 11,
              fontWeight: bold ? 600 : 400,
              lineHeight: 1.1,
              pointerEvents: "none",
              ...HALO,
            },
          ),
        ),
      ].filter(Boolean),
    );
    d3.select(chart)
      .selectAll(".counties path")
      .on("pointerenter pointerdown", (_, index) => choose(shapes[index], index));
    return chart;
  }

  function choose({ name, year, month }, index) {
    const told = ({ texts: [mpin, share, received] }, rate) =>
      `${received}${rate}, ${share} of its fair share, ${mpin} meals per person in need`;
    const longer = holder.dataset.year && ` ${holder.dataset.year}: ${told(year, " a month")}.`;
    d3.select("#county").text(`${name} got ${told(month, "")}.${longer}`);
    d3.selectAll(".counties path").attr("stroke-width", (other) => (other === index ? 3 : null));
  }

  const checked = (name) => document.querySelector(`[name=${name}]:checked`).value;
  const chosen = () => measures[checked("measure")];
  const redraw = fill(holder, (width) => draw(width, checked("period"), chosen()));

  function drawKey() {
    const keys = d3.select("#map-key").text("").selectAll("li").data(chosen().classes).join("li");
    const swatches = keys.append("svg");
    for (const paint of [(d) => d.colour, (d) => (d.stripes ? `url(#${d.stripes})` : "none")]) {
      swatches
        .append("rect")
        .attr("width", "100%")
        .attr("height", 10)
        .attr("fill", paint)
        .attr("stroke", RULE);
    }
    keys.append("span").text((d) => d.name);
  }

  drawKey();
  d3.selectAll(".choices input").on("change", () => [redraw, drawKey].forEach((again) => again()));
}
