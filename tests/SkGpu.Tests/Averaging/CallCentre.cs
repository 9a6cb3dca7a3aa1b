using MathNet.Numerics.Distributions;

namespace SkGpu.Tests.Averaging;

/// <summary>An 8-hour day, served in order. Calls take 2 minutes or, three in ten, 12. Callers give up after about 30.</summary>
internal static class CallCentre
{
    public static (double Cost, double Wait) Day(double staff, double rate, double speed, Random random)
    {
        double Lasting(double mean) => Exponential.Sample(random, 1 / mean);
        var free = new PriorityQueue<double, double>(Enumerable.Repeat((0.0, 0.0), (int)staff));
        double waited = 0, calls = 0, lost = 0;
        for (double now = Lasting(1 / rate); now < 480; now += Lasting(1 / rate), calls++)
        {
            double wait = Math.Max(free.Peek() - now, 0), patience = Lasting(30);
            double end = now + wait + Lasting(random.NextDouble() < 0.3 ? 12 : 2) / speed;
            waited += Math.Min(wait, patience);
            if (wait > patience)
                lost++;
            else
                free.DequeueEnqueue(end, end);
        }
        return (staff * (120 + 80 * Math.Pow(speed, 4)) + 5 * lost + 0.2 * waited, waited / calls);
    }
}
