// The paper's algorithm, answering `matchaudit test` at detail `steps`, with its work.
//
//     g++ -std=c++17 -O2 -o solomon examples/solomon.cpp
//     matchaudit test -- ./solomon [BASE]
//
// Where docs/reference/trace-format.md leaves a choice, this takes the less obvious one: the second vertex
// of an edge goes first, the last free neighbour is taken, and steps that do nothing are not shown.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <random>
#include <string>
#include <unordered_map>
#include <vector>

// The events of one update, as JSON.
class Events {
  public:
    void spend(long units) { work_ += units; }
    void pair(const char* name, int a, int b) {
        add(std::string("\"") + name + "\"," + std::to_string(a) + "," + std::to_string(b));
    }
    void level(int v, int level) { report_work(), pair("level", v, level); }
    void call(const char* name, int v) {
        report_work();
        add(std::string("\"call\",\"") + name + "\"," + std::to_string(v));
        spend(1);
    }
    void leave() { report_work(), add("\"return\""); }
    std::string take() {
        report_work();
        std::string all = "[" + text_ + "]";
        text_.clear();
        return all;
    }

  private:
    void add(const std::string& fields) { text_ += (text_.empty() ? "[" : ",[") + fields + "]"; }
    void report_work() {
        if (work_ > 0) add("\"work\"," + std::to_string(work_));
        work_ = 0;
    }
    std::string text_;
    long work_ = 0;
};

// A set of vertices with constant-time insertion, removal and choice by position.
class Bag {
  public:
    const std::vector<int>& items() const { return items_; }
    long size() const { return static_cast<long>(items_.size()); }
    bool has(int v) const { return place_.count(v) > 0; }
    void add(int v) {
        place_[v] = items_.size();
        items_.push_back(v);
    }
    void remove(int v) {
        const std::size_t place = place_.at(v);
        items_[place] = items_.back();
        place_[items_[place]] = place;
        items_.pop_back();
        place_.erase(v);
    }

  private:
    std::vector<int> items_;
    std::unordered_map<int, std::size_t> place_;
};

class Matcher {
  public:
    Matcher(int n, std::uint64_t seed, int base) : vertex_(n), random_(seed), base_(base) {}

    Events events;

    void insert(int u, int v) {
        events.spend(1);
        if (vertex_[v].level >= vertex_[u].level) point(v, u); else point(u, v);
        if (vertex_[u].level == -1 && vertex_[v].level == -1) {
            match(v, u);
            set_level(v, 0);
            set_level(u, 0);
        }
    }

    void erase(int u, int v) {
        events.spend(1);
        if (vertex_[u].out.has(v)) unlink(u, v); else unlink(v, u);
        if (vertex_[u].mate != v) return;
        unmatch(v, u);
        waiting_ = {u, v};
        while (!waiting_.empty()) {
            const int next = waiting_.back();
            waiting_.pop_back();
            if (next == RETURN) events.leave(); else handle_free(next);
        }
    }

  private:
    static constexpr int NOBODY = -1, RETURN = -2;

    struct Vertex {
        int level = -1;
        int mate = NOBODY;
        Bag out;                          // O_v
        std::unordered_map<int, Bag> in;  // I_v, by the level of the edge's tail
    };

    long long power(int exponent) const {
        long long result = 1;
        while (exponent-- > 0) result *= base_;
        return result;
    }

    bool outgrown(int v) const { return vertex_[v].out.size() >= power(vertex_[v].level + 1); }

    void point(int tail, int head) {
        vertex_[tail].out.add(head);
        vertex_[head].in[vertex_[tail].level].add(tail);
        events.pair("orient", tail, head);
    }

    void unlink(int tail, int head) {
        vertex_[tail].out.remove(head);
        vertex_[head].in[vertex_[tail].level].remove(tail);
    }

    void flip(int tail, int head) { unlink(tail, head), point(head, tail); }

    void match(int v, int w) {
        vertex_[v].mate = w, vertex_[w].mate = v;
        events.pair("match", v, w);
    }

    void unmatch(int v, int w) {
        vertex_[v].mate = vertex_[w].mate = NOBODY;
        events.pair("unmatch", v, w);
    }

    void set_level(int v, int level) {
        Vertex& self = vertex_[v];
        const int old = self.level;
        events.spend(1);
        if (level == old) return;
        const std::vector<int> out = self.out.items();
        events.spend(self.out.size());
        for (int w : out) {
            vertex_[w].in[old].remove(v);
            vertex_[w].in[level].add(v);
        }
        self.level = level;
        if (level < old) {
            events.spend(self.out.size());
            for (auto w = out.rbegin(); w != out.rend(); ++w)
                if (vertex_[*w].level > level) flip(v, *w);
        }
        for (int below = level - 1; below >= old; --below) {
            const Bag& tails = self.in[below];
            events.spend(1 + tails.size());
            while (tails.size() > 0) flip(tails.items().back(), v);
        }
        events.level(v, level);
    }

    // The guard is the one that the paper's handle-deletion lacks: v may have been settled by now.
    void handle_free(int v) {
        if (vertex_[v].mate != NOBODY || vertex_[v].level == -1) return;
        events.spend(1);
        if (outgrown(v)) random_settle(v); else deterministic_settle(v);
    }

    void deterministic_settle(int v) {
        events.call("deterministic-settle", v);
        const std::vector<int>& out = vertex_[v].out.items();
        const auto found = std::find_if(out.rbegin(), out.rend(), [&](int w) {
            events.spend(1);
            return vertex_[w].level == -1;
        });
        if (found == out.rend()) {
            set_level(v, -1);
        } else {
            const int w = *found;
            match(w, v);
            set_level(v, 0);
            set_level(w, 0);
        }
        events.leave();
    }

    void random_settle(int v) {
        events.call("random-settle", v);
        Vertex& self = vertex_[v];
        int level = self.level;
        long lower = self.out.size() + self.in[level].size();  // phi(level + 1)
        for (events.spend(1); lower >= power(level + 1); events.spend(1))
            lower += self.in[++level].size();
        set_level(v, level);

        std::uniform_int_distribution<long> position(0, self.out.size() - 1);
        const int w = self.out.items()[position(random_)];
        const int jilted = vertex_[w].mate;
        if (jilted != NOBODY) unmatch(jilted, w);
        set_level(w, level);
        match(v, w);
        waiting_.push_back(RETURN);
        if (jilted != NOBODY) waiting_.push_back(jilted);  // line 10
        if (outgrown(w)) {  // line 9
            unmatch(w, v);
            waiting_.push_back(v);
            random_settle(w);
        }
    }

    std::vector<Vertex> vertex_;
    // What is left of an update, last first. Calls of handle-free can chain through the whole
    // graph, which would overflow the machine's stack.
    std::vector<int> waiting_;
    std::mt19937_64 random_;
    int base_;
};

int main(int argc, char** argv) {
    const int base = argc > 1 ? std::atoi(argv[1]) : 3;
    if (base < 2) {
        std::cerr << "usage: " << argv[0] << " [BASE], where BASE is 2 or more\n";
        return 2;
    }
    Matcher matcher(0, 0, base);
    std::string op;
    long long a, b;
    while (std::cin >> op >> a >> b) {
        if (op == "reset") {
            matcher = Matcher(a, b, base);
            std::cout << R"({"format":"matchaudit-trace","version":1,"detail":"steps","n":)" << a
                      << R"(,"base":)" << base;
        } else {
            if (op == "insert") matcher.insert(a, b); else matcher.erase(a, b);
            std::cout << R"({"op":")" << op << R"(","u":)" << a << R"(,"v":)" << b
                      << R"(,"events":)" << matcher.events.take();
        }
        std::cout << "}" << std::endl;  // endl flushes
    }
}
