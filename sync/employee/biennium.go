package employee

import (
	"time"

	"github.com/groupsd/groupsd/sync/feed"
)

// biennium is the odd year on whose 1 July a biennium starts.
type biennium int

func bienniumOf(day time.Time) biennium {
	year := day.Year()
	if day.Month() < time.July {
		year--
	}
	return biennium(year - (year+1)%2)
}

func (b biennium) start() time.Time { return time.Date(int(b), time.July, 1, 0, 0, 0, 0, time.UTC) }

// expired reports whether b is older than the biennium before today's.
func (b biennium) expired(today time.Time) bool { return b < bienniumOf(today)-2 }

// readBiennium returns 0 if the cell cannot be read.
func readBiennium(row *feed.Row) biennium {
	year := row.Year("biennium")
	if year%2 == 0 {
		row.RejectValue("biennium", "is not an odd year")
		return 0
	}
	return biennium(year)
}
