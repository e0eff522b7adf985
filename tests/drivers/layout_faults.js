// Opens the page in `source` at the width of a phone and of a laptop, and writes down each text that
// overlaps another, lies on the data or leaves its figure.
function faultsOf(page, width) {
  const faults = [];
  const meet = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.5;
  for (const folded of page.querySelectorAll("details")) folded.open = true;
  if (page.documentElement.scrollWidth > width) faults.push("the page is too wide");
  for (const cell of page.querySelectorAll(".findings td")) {
    if (cell.scrollWidth > cell.clientWidth + 1) faults.push(`clipped: ${cell.textContent}`);
  }
  for (const figure of page.querySelectorAll("svg")) {
    const frame = figure.getBoundingClientRect();
    const data = [...figure.querySelectorAll(".data, .curve")].map((one) => one.getBoundingClientRect());
    const texts = [...figure.querySelectorAll("text")].map((one) => [one.textContent, one.getBoundingClientRect()]);
    texts.forEach(([text, box], i) => {
      if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom)
        faults.push(`clipped: ${text}`);
      if (data.some((area) => meet(area, box))) faults.push(`on the data: ${text}`);
      for (const [other, its] of texts.slice(0, i)) {
        if (meet(box, its)) faults.push(`overlap: ${text} and ${other}`);
      }
    });
  }
  return faults;
}

for (const width of [360, 1400]) {
  // The second font is the widest that a reader is likely to have.
  for (const style of ["", "<style>svg text { font-family: 'DejaVu Sans'; }</style>"]) {
    const frame = document.createElement("iframe");
    frame.style.width = `${width}px`;
    frame.srcdoc = source + style;
    frame.onload = () => {
      const page = frame.contentDocument;
      const verdict = document.createElement("output");
      verdict.textContent = `${page.querySelectorAll("svg").length} figures; ${faultsOf(page, width).join("; ") || "no faults"}`;
      frame.replaceWith(verdict);
    };
    document.body.append(frame);
  }
}
