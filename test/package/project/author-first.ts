import './author.js';
import { scenario } from './scenario.js';

scenario();
