// Streamlit runs a component from one text, which cannot import files. This gives each module an address in memory.

/**
 * @param {Record<string, string>} sources The text of each module, by the name of its file.
 * @returns {(component: object) => Promise<unknown>} The default export of `main.js`.
 */
export function loadComponent(sources) {
  /** @type {Record<string, string>} */
  const urls = {};

  /** @type {(name: string) => string} */
  const urlOf = (name) => {
    if (!(name in urls)) {
      const imports = /^(import [^;]*? from )"\.[\w./]*\/([\w.-]+)";$/gm;
      const source = sources[name].replace(imports, (_, start, imported) => `${start}"${urlOf(imported)}";`);
      urls[name] = URL.createObjectURL(new Blob([source, `\n//# sourceURL=${name}`], { type: "text/javascript" }));
    }
    return urls[name];
  };

  const main = import(urlOf("main.js"));
  return async (component) => (await main).default(component);
}
