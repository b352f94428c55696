package lesson
import ("testing";"fmt";"os";"github.com/qpacklab/qpacklab/internal/explain")
func TestDump(t *testing.T){
 for _,l:=range append(Lessons(),Drills()...){
  p,err:=l.Play(3)
  fmt.Println("==",l.Name,l.Minutes(),err)
  if p==nil{continue}
  if os.Getenv("D")!=""{ for i,s:=range p.Steps{ lab:=""; if s.At>=0 {lab=fmt.Sprint(s.Now().Action," ",explain.Place(s.Now())," ",explain.Label(s.Scene.Trace,s.Now(),30))}
   fmt.Printf("  %d @%d %s | %.40s\n",i+1,s.At,lab,s.Text[0].Text)}}
 }
}
