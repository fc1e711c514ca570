import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "max-lines": ["error", 399] } },
  { files: ["tools/page/**"], languageOptions: { globals: globals.browser } },
  // Parts of a test run in the browser.
  { ignores: ["tools/page/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
