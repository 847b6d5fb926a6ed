// The colours that site.css defines, for drawings that cannot use CSS variables.

function paletteOf(element) {
  const style = getComputedStyle(element);
  const value = (name) => style.getPropertyValue(name).trim();
  return { font: value("--font"), text: value("--text"), line: value("--line"), card: value("--card") };
}

export const pagePalette = () => paletteOf(document.documentElement);

// Downloads are for print, so they are light whatever the page is.
export const paperPalette = () => paletteOf(document.getElementById("paper"));
