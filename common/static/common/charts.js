"use strict";

// Draws each {% chart spec %}. A spec has:
//   title, x (ascending numbers; Unix seconds with time: true), x_label, y_label, optional height, zone and least_span (of the y axis);
//   series: [{label, values (null for a gap), kind: "line" | "points" | "bars" | "limit", optional tone: "danger"}].
(() => {
  const COLOURS = ["#1f5f8b", "#b26a00", "#3d7a4f", "#7a4f9a", "#5c6770", "#0e7c86"];
  const DANGER = "#b42318";
  const locale = document.documentElement.lang === "ru" ? "ru-RU" : "en-GB";
  const number = (value) =>
    value == null ? "—" : value.toLocaleString(locale, { maximumFractionDigits: 4 }).replaceAll(locale === "en-GB" ? "," : " ", " ");

  function moment(seconds, zone, parts) {
    return seconds == null ? "—" : new Date(seconds * 1000).toLocaleString(locale, { timeZone: zone, ...parts });
  }

  function timeTicks(zone) {
    return (plot, ticks, axis, space, step) => {
      const day = { day: "2-digit", month: "2-digit" };
      const parts = step < 86400 ? { ...day, hour: "2-digit", minute: "2-digit" } : { ...day, year: "2-digit" };
      return ticks.map((tick) => moment(tick, zone, parts));
    };
  }

  function series(each, index) {
    const colour = each.tone === "danger" || each.kind === "limit" ? DANGER : COLOURS[index % COLOURS.length];
    const common = { label: each.label, stroke: colour, width: 2, spanGaps: each.gaps !== true, value: (plot, value) => number(value) };
    if (each.kind === "points") return { ...common, paths: () => null, points: { show: true, size: 7, fill: colour } };
    if (each.kind === "bars") return { ...common, width: 0, fill: colour, paths: uPlot.paths.bars({ size: [0.6, 40] }), points: { show: false } };
    if (each.kind === "limit") return { ...common, width: 1, dash: [6, 4], points: { show: false } };
    return common;
  }

  // Without a least span, a millimetre of noise would fill the whole chart.
  const atLeast = (span) => (plot, low, high) => {
    const margin = Math.max(span - (high - low), (high - low) * 0.2) / 2;
    return [low - margin, high + margin];
  };

  function draw(figure) {
    if (figure.dataset.drawn) return;
    figure.dataset.drawn = "yes";
    const spec = JSON.parse(figure.querySelector("script").textContent);
    const zone = spec.zone || document.querySelector("[data-zone]")?.dataset.zone || undefined;
    const size = () => ({ width: Math.max(figure.clientWidth, 240), height: spec.height || 260 });
    const numbers = (plot, ticks) => ticks.map(number);
    const xValue = (plot, value) => (spec.time ? moment(value, zone, { dateStyle: "short", timeStyle: "short" }) : number(value));
    const options = {
      ...size(),
      padding: [null, 40, null, null],
      scales: { x: { time: Boolean(spec.time) }, ...(spec.least_span && { y: { range: atLeast(spec.least_span) } }) },
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), zone || "UTC"),
      axes: [
        { label: spec.time ? undefined : spec.x_label, space: spec.time ? 100 : 70, values: spec.time ? timeTicks(zone) : numbers },
        { label: spec.y_label, size: 70, values: numbers },
      ],
      series: [{ label: spec.x_label || " ", value: xValue }, ...spec.series.map(series)],
    };
    const columns = [spec.x, ...spec.series.map((each) => each.values)];
    const plot = new uPlot(options, columns.map((column) => column.map((value) => (value == null ? null : Number(value)))), figure);
    new ResizeObserver(() => figure.clientWidth && plot.setSize(size())).observe(figure);
  }

  const drawAll = () => document.querySelectorAll("[data-chart]").forEach(draw);
  drawAll();
  document.addEventListener("htmx:afterSettle", drawAll);
})();
