# A stage of one's own, in the place of check-mdyck:
#
#     ... | enumerate-dyck rep.bin | awk -f check.awk | to-deriv rep.bin
#
# A variable's bracket, such as [2:1.2, leads to child 1 of the current node, and a component's
# bracket, such as [3.2, says that this node has rule 3. A Dyck word stands for a derivation if
# no node gets two different rules.

# The header and each sentence's last record go through as they are.
!match($0, /"brackets":".*"/) { print; fflush(); next }

{
    count = split(substr($0, RSTART + 12, RLENGTH - 13), brackets, " ")
    node = ""
    split("", rules)
    for (i = 1; i <= count; i++) {
        split(substr(brackets[i], 2), numbers, /[:.]/)
        if (brackets[i] ~ /^\[[0-9]+:/) {
            node = node "/" numbers[2]
        } else if (brackets[i] ~ /^\][0-9]+:/) {
            sub(/\/[0-9]+$/, "", node)
        } else if (brackets[i] ~ /^\[[0-9]+\./) {
            if (node in rules && rules[node] != numbers[1]) next
            rules[node] = numbers[1]
        }
    }
    print; fflush()
}
