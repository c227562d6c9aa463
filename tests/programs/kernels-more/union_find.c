// Disjoint sets: an array whose elements are indices into itself.
//~ input 50 40 => ok
//~ bench 1000000 10000000
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 1;
static unsigned next(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static int find(int *parent, int node) {
    while (parent[node] != node) {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    return node;
}

int main(void) {
    int n, edges;
    if (scanf("%d %d", &n, &edges) != 2 || n < 1 || n > 100000000 || edges < 0) return 1;
    int *parent = malloc(n * sizeof(int));
    for (int i = 0; i < n; i++) parent[i] = i;
    int merges = 0;
    for (int i = 0; i < edges; i++) {
        int a = find(parent, next() % n);
        int b = find(parent, next() % n);
        if (a != b) {
            parent[a] = b;
            merges++;
        }
    }
    printf("%d\n", n - merges);
    return 0;
}
