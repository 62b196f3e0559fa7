export { adopt, attachBin, attachScratch, countPairs, countedArcs, exclude, expand, packRow, touched } from './bin';
export { collect, fillMatrix, order } from './extract';
export { buildLists, readMatrix, selectLists } from './local';
