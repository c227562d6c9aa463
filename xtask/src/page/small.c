// </script><b id="injected">markup in a comment</b> &amp; <!--
int table[20];

static int half(int x) { return x / 2; }

int main(void) {
    int j = 0;
    for (int i = 0; i < 10; i++) {
        table[j] = half(i);
        if (i > 20) table[i + 50] = 1;
        j += 2;
    }
    int k = input();
    print(table[k]);
    int unset;
    return 1 << unset;
}
