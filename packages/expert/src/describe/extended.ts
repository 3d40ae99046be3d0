import { extensions } from "./common/extensions.js";
import { DRIVES } from "./machine/front-end.js";
import { withSiteChecks } from "./three-phase/site-checks.js";

/**
 * Provides the extensions, and returns its argument. Each function that takes a converter from the user's data is
 * exported through a pure call of this. So Node always has them, and a bundle does if it uses such a function.
 */
export function extended<T>(exported: T): T {
  extensions.siteChecks = withSiteChecks;
  extensions.drives = DRIVES;
  return exported;
}
