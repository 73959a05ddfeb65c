import { defineConfig } from 'holon-ogm';

export default defineConfig({ models: ['models.ts'] });
