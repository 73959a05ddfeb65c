import './post.js';
import { scenario } from './scenario.js';

scenario();
