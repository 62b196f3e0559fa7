export {
  adopt,
  attachBin,
  attachScratch,
  collect,
  countPairs,
  countedArcs,
  exclude,
  expand,
  order,
  packRow,
  touched,
} from './bin';
export { buildLists, selectLists } from './local';
