package ledger

// column is a list that grows without copying. Index 0 holds a zero value, and stands for "none".
type column[T any] struct {
	blocks [][]T
	length uint32
}

const blockBits = 12

func (c *column[T]) add(value T) uint32 {
	c.length++
	if int(c.length>>blockBits) == len(c.blocks) {
		c.blocks = append(c.blocks, make([]T, 1<<blockBits))
	}
	*c.at(c.length) = value
	return c.length
}

func (c *column[T]) at(i uint32) *T { return &c.blocks[i>>blockBits][i&(1<<blockBits-1)] }

// names gives each distinct value a number.
type names[T comparable] struct {
	values  []T
	numbers map[T]uint32
}

func (n *names[T]) number(value T) uint32 {
	i, known := n.numbers[value]
	if !known {
		if n.numbers == nil {
			n.numbers = map[T]uint32{}
		}
		i = uint32(len(n.values))
		n.values, n.numbers[value] = append(n.values, value), i
	}
	return i
}
