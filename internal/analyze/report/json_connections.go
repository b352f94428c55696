package report

import (
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

type connectionJSON struct {
	Connection int    `json:"connection"`
	Name       string `json:"name"`
	Detail     string `json:"detail"`
	// These are the SETTINGS frames. One that was not seen is left out.
	ClientSettings []parameterJSON `json:"client_settings,omitzero"`
	ServerSettings []parameterJSON `json:"server_settings,omitzero"`
	Directions     []directionJSON `json:"directions"`
}

type parameterJSON struct {
	ID    h3.SettingID `json:"id"`
	Name  string       `json:"name"`
	Value uint64       `json:"value"`
}

// directionJSON has the settings under which one sender's bytes were decoded.
type directionJSON struct {
	Sender   string       `json:"sender"`
	Status   trace.Status `json:"status"`
	Settings settingsJSON `json:"settings"`
}

// newConnectionsJSON lists the connections of a capture. Any other input has none.
func newConnectionsJSON(reports []Report) (list []connectionJSON) {
	for _, directions := range byConnection(reports) {
		captured := directions[0].Captured()
		if captured == nil {
			continue
		}
		c := connectionJSON{
			Connection: directions[0].Connection, Name: captured.Name, Detail: captured.Detail,
			ClientSettings: newParametersJSON(captured.Settings[0]), ServerSettings: newParametersJSON(captured.Settings[1]),
		}
		for _, r := range directions {
			c.Directions = append(c.Directions, directionJSON{r.Sender, r.Trace.Status, newSettingsJSON(r.Trace)})
		}
		list = append(list, c)
	}
	return list
}

func newParametersJSON(settings []h3.Setting) (list []parameterJSON) {
	for _, s := range settings {
		list = append(list, parameterJSON{s.ID, s.ID.String(), s.Value})
	}
	return list
}
