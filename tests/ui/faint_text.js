// List the visible texts whose contrast is under `least`, as WCAG 2 defines it. Disabled controls are exempt.
least => {
  const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true })
  const paint = (colour, opacity) => {
    pixel.globalAlpha = opacity
    pixel.fillStyle = colour
    pixel.fillRect(0, 0, 1, 1)
  }
  const luminance = () => {
    const [red, green, blue] = [...pixel.getImageData(0, 0, 1, 1).data]
      .map(value => value / 255)
      .map(value => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
  }
  const contrast = element => {
    const ancestors = []
    for (let node = element; node; node = node.parentElement) ancestors.unshift(node)
    let opacity = 1
    paint("white", 1)
    for (const node of ancestors) {
      const style = getComputedStyle(node)
      opacity *= Number(style.opacity)
      // A slider's value is a child of its thumb, but stands above it.
      if (!node.querySelector(":scope > [data-testid=stSliderThumbValue]")) paint(style.backgroundColor, opacity)
    }
    const background = luminance()
    const style = getComputedStyle(element)
    if (element instanceof SVGElement) paint(style.fill, opacity * Number(style.fillOpacity))
    else paint(style.color, opacity)
    const text = luminance()
    return (Math.max(text, background) + 0.05) / (Math.min(text, background) + 0.05)
  }
  const faint = new Set()
  const texts = document.createTreeWalker(document.querySelector(".stApp"), NodeFilter.SHOW_TEXT)
  while (texts.nextNode()) {
    const element = texts.currentNode.parentElement
    const text = texts.currentNode.nodeValue.trim()
    const isExempt = element.closest("[disabled], [data-disabled], [aria-disabled=true], [data-testid=stIconMaterial]")
    if (!text || isExempt || !element.checkVisibility({ opacityProperty: true, visibilityProperty: true })) continue
    const ratio = contrast(element)
    if (ratio < least) faint.add(`${text.slice(0, 40)}: ${ratio.toFixed(1)}`)
  }
  return [...faint]
}
