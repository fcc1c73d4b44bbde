% Structures in which axioms hold. `encoding.py` describes the axioms, and `search.py` says why
% the answer sets prove what they do.
%
% need(C, X) obliges X to be in the class expression C, which is in negation normal form.
% Elements are terms, and eq says which of them are one individual.

{ on(S) } :- switch(S).

element(X) :- name(X).
element(nobody) :- not name(_).
element(X) :- pick(_, X).
element(X) :- witness(_, _, X).

% Named atoms need no reason.
{ isa(A, X) } :- class(A), name(X).
{ edge(R, X, Y) } :- role(R), name(X), name(Y).
{ edge(R, X, V) } :- data_role(R), name(X), mentioned(V).
may_equal(X, Y) :- name(X), name(Y), not unique_names.

% Equality. A finite model can use a name in place of any element that would equal it.
mergeable(X) :- name(X).
mergeable(X) :- element(X), chase.
{ eq(X, Y) } :- may_equal(X, Y), mergeable(X), mergeable(Y), X != Y.
eq(Y, X) :- eq(X, Y).
eq(X, Z) :- eq(X, Y), eq(Y, Z), X != Z.
isa(A, Y) :- isa(A, X), eq(X, Y).
edge(R, Y, Z) :- edge(R, X, Z), eq(X, Y), role(R).
edge(R, Y, V) :- edge(R, X, V), eq(X, Y), data_role(R).
edge(R, Z, Y) :- edge(R, Z, X), eq(X, Y), role(R).
:- eq(X, Y), name(X), name(Y), unique_names.

edge(inverse(R), Y, X) :- edge(R, X, Y), inverted(R).
edge(R, Y, X) :- edge(inverse(R), X, Y).

% Axioms
need(C, X) :- on(S), everywhere(S, C), element(X).
need(C, X) :- on(S), at(S, C, X).
wanted(S) :- on(S), somewhere(S, _).
need(C, X) :- somewhere(S, C), pick(S, X).

% Class expressions
isa(A, X) :- need(C, X), in(C, A).
:- need(C, X), not_in(C, A), isa(A, X).

need(D, X) :- need(C, X), all_of(C), part(C, D).
1 { need(D, X) : part(C, D) } :- need(C, X), any_of(C).

may_equal(X, Y) :- need(C, X), is(C, Y).
:- need(C, X), is(C, Y), X != Y, not eq(X, Y).
:- need(C, X), is_not(C, X).
:- need(C, X), is_not(C, Y), eq(X, Y).

edge(R, X, Y) :- need(C, X), linked(C, R, Y).
:- need(C, X), not_linked(C, R, Y), edge(R, X, Y).
edge(R, X, X) :- need(C, X), loop(C, R).
:- need(C, X), no_loop(C, R), edge(R, X, X).

edge(R, X, Y) :- witness(C, X, Y), at_least(C, _, R, _).
need(D, Y) :- witness(C, X, Y), at_least(C, _, _, D).
:- witness(C, X, Y), witness(C, X, Z), eq(Y, Z).

% All but N of the successors are in D.
{ spared(C, X, Y) } :- need(C, X), all_but(C, N, R, _), N > 0, edge(R, X, Y).
need(D, Y) :- need(C, X), all_but(C, _, R, D), edge(R, X, Y), not spared(C, X, Y).
may_equal(Y, Z) :- spared(C, X, Y), spared(C, X, Z).
repeated(C, X, Y) :- spared(C, X, Y), spared(C, X, Z), eq(Y, Z), Z < Y.
:- need(C, X), all_but(C, N, _, _), #count { Y : spared(C, X, Y), not repeated(C, X, Y) } > N.

N { edge(R, X, V) : counts(C, V) } :- need(C, X), values_at_least(C, N, R).
:- need(C, X), values_at_most(C, N, R), #count { V : edge(R, X, V), counts(C, V) } > N.

% A key: of two names that share a value for each property, one is outside the class.
keyed(Z) :- name(Z).
keyed(V) :- value(V).
share(S, R, X, Y) :- key_role(S, R), name(X), name(Y), edge(R, X, Z), edge(R, Y, Z), keyed(Z).
1 { need(C, X); need(C, Y) } :-
    on(S), key(S, C), name(X), name(Y), X < Y, not eq(X, Y), share(S, R, X, Y) : key_role(S, R).

% The chase makes a new term for each witness, but only where it is told to.
pick(S, some(S)) :- wanted(S), chase.
witness(C, X, new(C, X, 1..N)) :- need(C, X), at_least(C, N, _, _), expanded(C, X).
unmet(C, X) :- need(C, X), at_least(C, _, _, _), not expanded(C, X), chase.

% A finite model takes all its witnesses from a pool.
pool(X) :- name(X), not chase.
1 { pick(S, X) : pool(X) } 1 :- wanted(S), not chase.
N { witness(C, X, Y) : pool(Y) } N :- need(C, X), at_least(C, N, _, _), not chase.

% These only save time, by trying small sets first.
#heuristic named(N). [2, false]
#heuristic unmet(C, X). [1, false]

#show named/1.
#show unmet/2.
