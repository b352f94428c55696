package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

const module = "github.com/qpacklab/qpacklab"

// A shell runs programs in a folder, and fails the test if they fail.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func (s shell) run(program string, args ...string) string {
	s.t.Helper()
	command := exec.CommandContext(s.t.Context(), program, args...)
	command.Dir, command.Env = s.dir, append(os.Environ(), s.env...)
	output, err := command.CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s %q: %v\n%s", program, args, err, output)
	}
	return strings.TrimSpace(string(output))
}

func TestAnotherModuleImportsTheCodecAlone(t *testing.T) {
	s := shell{t, t.TempDir(), []string{"GOPROXY=off", "GOWORK=off"}}
	for name, content := range map[string]string{
		"go.mod":  "module example.test/user\ngo 1.26.0\nrequire " + module + " v0.0.0\nreplace " + module + " => " + fixture.Path(t, ".") + "\n",
		"go.sum":  string(fixture.Read(t, "go.sum")),
		"main.go": `package main; import "` + module + `/qpack"; func main() { println(qpack.Field{Name: "a", Value: "1"}.Size()) }`,
	} {
		if err := os.WriteFile(filepath.Join(s.dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got := s.run("go", "run", "-mod=mod", "."); !strings.HasSuffix(got, "34") {
		t.Errorf("the program printed %q", got)
	}
	for imported := range strings.FieldsSeq(s.run("go", "list", "-mod=mod", "-deps", "-f", "{{if and .DepOnly (not .Standard)}}{{.ImportPath}}{{end}}", ".")) {
		if imported != module+"/qpack" && imported != module+"/internal/huffman" && !strings.HasPrefix(imported, "golang.org/x/net/") {
			t.Errorf("importing qpack compiles %s", imported)
		}
	}
}

// The module comes from a git repository made here, and its dependencies from
// this machine's module cache, so nothing reaches the network.
func TestGoInstallServesTheApp(t *testing.T) {
	if os.Getenv("CI") != "true" {
		fixture.Missing(t, "CI=true, since it compiles the whole module twice")
	}
	root, dir := fixture.Path(t, "."), t.TempDir()
	repository := filepath.Join(dir, "repository")
	git := shell{t, root, []string{"GIT_DIR=" + repository, "GIT_WORK_TREE=" + root, "GIT_CONFIG_GLOBAL=" + os.DevNull}}
	shell{t, dir, nil}.run("git", "init", "-q", "--bare", repository)
	git.run("git", "add", "-A")
	git.run("git", "-c", "user.name=test", "-c", "user.email=test@example.test", "commit", "-qm", "Snapshot")
	git.run("git", "tag", "v0.0.1")

	s := shell{t, dir, []string{
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GOPRIVATE=" + module, "GOSUMDB=off", "GOPROXY=file://" + filepath.Join(git.run("go", "env", "GOMODCACHE"), "cache", "download"),
		"GOCACHE=" + git.run("go", "env", "GOCACHE"), "GOMODCACHE=" + filepath.Join(dir, "modules"), "GOFLAGS=-trimpath -modcacherw",
		"GOBIN=" + dir, "HOME=" + dir, "XDG_CACHE_HOME=" + filepath.Join(dir, "cache"),
	}}
	s.run("go", "install", module+"/cmd/qpacklab@v0.0.1")
	installed := filepath.Join(dir, "qpacklab")
	if got := s.run(installed, "--version"); got != "qpacklab v0.0.1" {
		t.Errorf("--version: %s", got)
	}
	s.run(installed, "export", "first")
	s.env = append(s.env, "PATH=") // The second time, it needs no Go.
	s.run(installed, "export", "second")
	programs, _ := filepath.Glob(filepath.Join(dir, "*", "static-*", "capture.wasm")) // The pattern is valid.
	if len(programs) != 2 || filepath.Base(filepath.Dir(programs[0])) != filepath.Base(filepath.Dir(programs[1])) {
		t.Fatalf("want the same site twice: %q", programs)
	}
	if program, err := os.ReadFile(programs[1]); err != nil || !strings.HasPrefix(string(program), "\x00asm") {
		t.Errorf("capture.wasm is not WebAssembly: %v", err)
	}
}
