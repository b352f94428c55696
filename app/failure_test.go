package app_test

import (
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/curriculum"
)

func TestAFailureOfACheckOpensAtItsStepWithBothAnswers(t *testing.T) {
	const transcript = "max-capacity 0\nmax-blocked 0\nstream 0: 00 00 d1 d7\n"
	v := open(t, app.FailureFragment(transcript, 1, "The decoder gets the fields wrong.", ":method: GET", "<b>\x1b\\x00 & more"))
	showsIt := func() {
		if v.step() != "1" {
			t.Errorf("at step %s", v.step())
		}
		v.Sees("headline fault", "Your codec failed the check The bytes themselves decode.")
		v.Sees("checked", "The decoder gets the fields wrong.")
		v.Sees("note fault", `<b>\x1b\x00 & more`)
		v.Sees("note acknowledged", ":method: GET")
	}
	showsIt()
	v.Click("Next step")
	v.Wait(time.Second)
	v = open(t, v.host.Fragment) // as after a reload
	v.Click("Go to step 2")
	showsIt()
	if v.Type("Bytes", transcript+"stream 4: 00 00"); v.Texts("checked") != nil {
		t.Error("the answers are shown beside other bytes")
	}
	v.Sees("headline acknowledged", "2 sections decoded")
}

func TestAFailureWithIllegalBytesKeepsTheirFault(t *testing.T) {
	v := open(t, app.FailureFragment("stream 0: 00 80 d1\n", 0, "The decoder accepts illegal input.", "An error", "None"))
	v.Sees("headline fault", "Not valid QPACK")
}

func TestLearnEndsWithWriteYourOwn(t *testing.T) {
	v := open(t, "#/learn")
	cards := v.Attributes("path-card", "href")
	v.follow(cards[len(cards)-1])
	for _, stage := range curriculum.Stages() {
		v.Sees("own-codec", stage.Task)
	}
	v.Click("Download adapter.py")
	if string(v.host.Downloads["adapter.py"]) != assets.StartingAdapter {
		t.Error("the adapter was not downloaded")
	}
	if v.follow("#/learn"); v.Texts("own-codec") != nil {
		t.Error("the list does not come back")
	}
}
