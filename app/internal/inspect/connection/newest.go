package connection

// SelectNewest selects the last stream, and leaves the stage where it is. The last step of a live connection is usually an
// acknowledgment, which would select nothing.
func (v *View) SelectNewest() {
	if v.Connection != nil && len(v.Exchanges) > 0 {
		v.selectStream(v.Exchanges[len(v.Exchanges)-1].Stream)
		v.followed = v.stage.Current()
	}
}
