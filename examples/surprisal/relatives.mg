# English relative clauses. The head noun starts inside the clause, with "who", and moves out.
%start c

# Clauses. The subject moves up for case, and the past tense hops down onto the verb.
eps    :: =t c
-ed    :: v==> +k t
eps    :: =>V =d v

# Verbs. Each raises to the empty v above it, and so past its object.
hoot   :: V
yawn   :: V
watch  :: =d +k V
follow :: =d +k V

# Noun phrases.
the    :: =n d -k
owl    :: n
fox    :: n
old    :: adj
adj >> n

# Relative clauses. The noun moves in front of "who", and both move to the edge of the clause.
the    :: =rel d -k
eps    :: =t +wh rel
who    :: =n +f d -k -wh
owl    :: n -f
fox    :: n -f
