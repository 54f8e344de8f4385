// How the rest of the page reaches the features. docs/page.md lists the hooks.

// main.js fills it from features/table.js, so that a feature may import any part of the page.
export const features = [];

// And this from instruments/table.js: by model, the families that the gateway only reads.
export const instruments = {};

export const having = (hook) => features.filter((feature) => feature[hook]);

// What each feature that has this hook gives, if it gives anything.
export const gather = (hook, ...values) =>
  having(hook)
    .map((feature) => feature[hook](...values))
    .filter(Boolean);
