// TypeDoc's settings for `npm run docs`. It fails if a public export has no description.
import { readdirSync } from "node:fs";

/**
 * @typedef {{ name: string }} Reflection
 * @typedef {{ reflections: Record<number, Reflection>, removeReflection(reflection: Reflection): void }} Project
 * @typedef {{ converter: { on(event: string, listener: (context: { project: Project }) => void): void } }} Application
 */

/**
 * Leaves out the members whose keys are symbols. They serve the library and the language, and users do not name them.
 * @param {Application} application
 * @returns {void}
 */
function hideSymbolMembers({ converter }) {
  converter.on("resolveBegin", ({ project }) => {
    for (const member of Object.values(project.reflections))
      if (member.name[0] === "[") project.removeReflection(member);
  });
}

const workspaces = readdirSync(new URL("../../packages", import.meta.url)).map((name) => `@freezethaw/${name}`);

export default {
  name: "Freezethaw",
  entryPoints: ["../../entries/*.ts"],
  exclude: ["**/entries/bin.ts"],
  tsconfig: "tsconfig.json",
  out: "../../reference",
  readme: "none",
  plugin: [hideSymbolMembers],
  disableSources: true,
  excludeExternals: true,
  excludeProtected: true,
  packagesRequiringDocumentation: ["freezethaw", ...workspaces],
  requiredToBeDocumented: ["Module", "Class", "Interface", "TypeAlias", "Function", "Variable"],
  validation: { notDocumented: true },
  treatWarningsAsErrors: true,
};
