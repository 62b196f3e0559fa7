// @shared-memory
export { attachBin, attachScratch, exclude, touched } from './bin';
export { countNeighbors, countPairs, countedArcs, countedIn, countedOut, degreeInWindow } from './count';
export { collect, fillMatrix, order } from './extract';
export { attachFanout } from './fanout';
export { adopt, attachShape, findEnd, findPair, findRoot, wasTruncated } from './find';
export { attachShortLists, directionTo, halfList, wholeList } from './lists';
export { buildLists, readMatrix, selectLists } from './local';
export { forgetRoom, giveRoom, packLists, packRow, packUpper, roomLacking } from './pack';
export { attachRecords, setWindow, touchRecords, touchWindows, windowStart } from './records';
export { collectRows, keyRows, openAllRows, openRowsAt, openRowsBetween } from './rows';
export { sortRows } from './sort-rows';
export { attachFlips, attachRules, copySeen, endOfSeen, setCutoff } from './rules';
