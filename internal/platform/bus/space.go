package bus

import "context"

// Space is the storage of a region's streams, in bytes.
type Space struct {
	Used uint64
	// Limit is the use at which writes fail. It is 0 if that is not known.
	Limit uint64
}

// Space measures the file system of an embedded server. Of another it returns what JetStream tells:
// the account's use, over all replicas, and its limit if it has one.
func (b Bus) Space(ctx context.Context) (Space, error) {
	if b.Embedded {
		return diskSpace(b.Data)
	}
	account, err := b.AccountInfo(ctx)
	if err != nil {
		return Space{}, err
	}
	return Space{Used: account.Store, Limit: uint64(max(0, account.Limits.MaxStore))}, nil
}
