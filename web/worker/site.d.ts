/** The files of one version, by their addresses from the root of the site. */
declare const site: { folder: string; pages: string[]; places: string[]; needed: string[]; onDemand: string[] };
