import tailwind from '@tailwindcss/vite';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

const target = process.env.LAKELET_ENDPOINT ?? 'http://127.0.0.1:4318';

/** On AWS each file is a call of a function, so what pages share makes two files, not a dozen asked for at once. */
const groups = [
  {
    name: 'common',
    test: /lucide-react|@tanstack|\/web\/(api|charts|components|format|results|search|state)\//,
  },
  { name: 'editor', test: /@codemirror|@lezer|\/web\/editor\// },
];

export default defineConfig({
  // Relative, since a gateway may put a stage before every path.
  base: './',
  plugins: [
    react(),
    tailwind(),
    { name: 'root', apply: 'serve', transformIndexHtml: (html) => html.replace('__ROOT__', '/') },
  ],
  build: {
    // The content security policy allows no `data:` fonts.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1000,
    rolldownOptions: { output: { codeSplitting: { groups, minShareCount: 2 } } },
  },
  server: {
    host: '127.0.0.1',
    proxy: { '^/(api/v1|prometheus|loki)/': { target, changeOrigin: true, headers: { origin: target } } },
  },
});
