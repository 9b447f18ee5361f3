import java.util.*;

class Borrower extends GregorianCalendar {
    int calls(List<String> list, BitSet bits, StringBuilder text, int[] values) {
        System.arraycopy(values, 0, values, 1, 1);
        return Math.floorMod(list.size(), bits.length()) + text.length() + internalGet(1);
    }
}
