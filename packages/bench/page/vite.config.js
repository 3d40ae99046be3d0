import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses let the page live under any path.
  base: "./",
  logLevel: "warn",
  // A classic worker could not load TensorFlow.js as a chunk of its own.
  worker: {
    format: "es",
    // The few lines that load TensorFlow.js are imported both ways, which does no harm.
    rolldownOptions: { checks: { ineffectiveDynamicImport: false } },
  },
  build: { outDir: "../dist/page", emptyOutDir: true, chunkSizeWarningLimit: 2000 },
});
