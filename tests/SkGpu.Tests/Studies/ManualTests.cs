namespace SkGpu.Tests.Studies;

/// <summary>The code of docs/planning.md.</summary>
public sealed class ManualTests : IDisposable
{
    private readonly string log = Path.GetTempFileName();

    [Fact]
    public void The_planning_example_runs()
    {
        static double Simulate(double load, int seed) => load / (1 - load) * (0.9 + 0.2 * new Random(seed).NextDouble());

        StudyResult study = Study.Run((x, seed, cancellationToken) => Simulate(x[0], seed),
            new StudyOptions { Region = [new("load", 0.3, 0.9)], Budget = 60, LogPath = log, Jobs = 2 });
        KrigingModel model = study.Model!;    // null if too few runs succeeded

        Allocation plan = model.Allocate(budget: 200, new() { NewPoints = 2 });
        Proposal batch = model.Next(new() { Criterion = Criterion.Mse, Points = 4, Replications = 10 });

        Assert.Equal(61, File.ReadAllLines(log).Length);
        Assert.Equal(3, model.Predict(0.75).Mean, 0.2);
        Assert.Equal((140, 40), (plan.Points.Sum(point => point.Additional), batch.Points.Sum(point => point.Replications)));
    }

    [Fact]
    public void The_example_with_a_constraint_runs()
    {
        static double[] CostAndWait(double speed, int policy, int seed)
        {
            double noise = 0.95 + 0.1 * new Random(seed).NextDouble();
            return [noise * (speed + policy), noise / speed];
        }

        StudyResult decided = Study.RunVector((x, seed, cancellationToken) => CostAndWait(x[0], (int)x[1], seed), new StudyOptions
        {
            Region = [new("speed", 1, 3), InputRange.Category("policy", "fifo", "priority")],
            Responses = ["cost", "wait"],
            Constraints = [Constraint.AtMost("wait", 0.5)],
            Budget = 48,
        });
        Setting best = decided.Answer!.Setting;    // with best["wait"].Interval, and decided.Answer.RunnersUp
        Proposal more = new ModelSet(decided.Models).Next(new() { Goals = [Goal.Minimize("cost"), Goal.Minimize("wait")] });

        Assert.InRange(best.Point[0], 2, 2.15);
        Assert.Equal(decided.Best.Point, best.Point);
        Assert.Equal((0, true, 0), (best.Point[1], best.IsFeasible, more.Points[0].Inputs[1]));
    }

    [Fact]
    public void The_example_with_gradients_runs()
    {
        static double[] CostAndSlope(double load, int seed)
        {
            double noise = 0.9 + 0.2 * new Random(seed).NextDouble();
            return [noise * load / (1 - load), noise / Math.Pow(1 - load, 2)];
        }

        StudyResult withSlopes = Study.RunVector((x, seed, cancellationToken) => CostAndSlope(x[0], seed),
            new StudyOptions { Region = [new("load", 0.3, 0.9)], Budget = 30, Gradients = ["slope"] });

        Assert.Equal(3, withSlopes.Model.Predict(0.75).Mean, 0.2);
    }

    public void Dispose() => File.Delete(log);
}
