/** Thirty options, of which few change a class or a verdict. */
class Many {
  static boolean O00, O01, O02, O03, O04, O05, O06, O07, O08, O09,
      O10, O11, O12, O13, O14, O15, O16, O17, O18, O19,
      O20, O21, O22, O23, O24, O25, O26, O27, O28, O29;

  static int readsAll() {
    int sum = 0;
    if (Many.O00) sum += 1; if (Many.O01) sum += 2; if (Many.O02) sum += 3;
    if (Many.O03) sum += 4; if (Many.O04) sum += 5; if (Many.O05) sum += 6;
    if (Many.O06) sum += 7; if (Many.O07) sum += 8; if (Many.O08) sum += 9;
    if (Many.O09) sum += 10; if (Many.O10) sum += 11; if (Many.O11) sum += 12;
    if (Many.O12) sum += 13; if (Many.O13) sum += 14; if (Many.O14) sum += 15;
    if (Many.O15) sum += 16; if (Many.O16) sum += 17; if (Many.O17) sum += 18;
    if (Many.O18) sum += 19; if (Many.O19) sum += 20; if (Many.O20) sum += 21;
    if (Many.O21) sum += 22; if (Many.O22) sum += 23; if (Many.O23) sum += 24;
    if (Many.O24) sum += 25; if (Many.O25) sum += 26; if (Many.O26) sum += 27;
    if (Many.O27) sum += 28; if (Many.O28) sum += 29; if (Many.O29) sum += 30;
    return sum;
  }

  static int run(int n) {
    int sum = readsAll();
    if (O07) for (int i = 0; i < n; i++) sum++;
    if (O11 && O12 && !O25) for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) sum++;
    if (O20 && O21) while (n > 0) sum++;
    return sum;
  }
}
