package main

import (
	"context"
	"fmt"

	"github.com/qpacklab/qpacklab/web"
)

type exportCommand struct {
	Dir string `arg:"" help:"The folder to write into. It is made if need be."`
}

func (exportCommand) Help() string {
	return `Examples:

	qpacklab export site
	qpacklab export /var/www/html/qpack

Exporting over an earlier export is safe: visitors never get a mix of the two.`
}

func (c *exportCommand) Run(ctx context.Context, term *terminal) error {
	site, err := web.New(ctx, term.complain)
	if err != nil {
		return err
	}
	if err := site.Export(c.Dir); err != nil {
		return err
	}
	_, err = fmt.Fprintf(term.stdout, "Wrote the site to %s. Any static host can serve it, under any path.\n", c.Dir)
	return err
}
