using System.Diagnostics;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Tests.Training;

public sealed class WorkerPoolTests
{
    private static readonly long Millisecond = Stopwatch.Frequency / 1000;

    [Fact]
    public void Every_task_runs_once_and_no_worker_runs_two_at_a_time()
    {
        var pool = new WorkerPool(3);
        int[] busy = new int[pool.Workers];
        for (int job = 0; job < 5000; job++)
        {
            int[] runs = new int[1 + (job % 7)];
            pool.Run(runs.Length, (task, worker) =>
            {
                Assert.Equal(1, Interlocked.Increment(ref busy[worker]));
                Thread.SpinWait(20);
                Interlocked.Increment(ref runs[task]);
                Interlocked.Decrement(ref busy[worker]);
            });
            Assert.All(runs, count => Assert.Equal(1, count));
        }
    }

    [Fact]
    public void The_caller_waits_for_a_slow_helper_and_gets_its_exception()
    {
        var pool = new WorkerPool(2);
        using var bothBegun = new Barrier(2);
        var error = Assert.Throws<InvalidOperationException>(() => pool.Run(2, (_, worker) =>
            {
                Assert.True(bothBegun.SignalAndWait(TimeSpan.FromMinutes(1)));
                if (worker == 0)
                    return;
                Thread.Sleep(20);
                throw new InvalidOperationException("from the helper");
            }));
        Assert.Equal("from the helper", error.Message);
    }

    [Fact]
    public void Helpers_that_save_no_time_are_paused_for_longer_and_longer_until_they_do()
    {
        var payoff = new HelperPayoff();
        long now = 0;
        Assert.Equal(0, PauseAfterJob(own: 100, wait: 0));
        Assert.Equal(100, PauseAfterJob(own: 50, wait: 50));
        Assert.Equal(200, PauseAfterJob(own: 10, wait: 90));
        Assert.Equal(0, PauseAfterJob(own: 90, wait: 10));
        Assert.Equal(100, PauseAfterJob(own: 50, wait: 50));

        // The caller runs one of two tasks. All times are milliseconds.
        int PauseAfterJob(int own, int wait)
        {
            long start = now;
            now += (own + wait) * Millisecond;
            payoff.Record(tasks: 2, ownTasks: 1, start, ownEnd: start + (own * Millisecond), end: now);
            int pause = 0;
            for (; !payoff.IsWorthTrying(now); now += Millisecond)
                pause++;
            return pause;
        }
    }

    [Fact]
    public void Soap_has_the_same_bits_on_any_number_of_threads()
    {
        (int, int)[] shapes = [(70, 64), (3, 64), (65, 70), (9, 8)];
        Assert.Equal(Directions(workers: null), Directions(new WorkerPool(3)));

        float[] Directions(WorkerPool? workers)
        {
            var soap = new Soap<float>(shapes, workers);
            var gradient = new Packed<float>(shapes);
            var random = new Rng(0);
            for (int step = 1; step <= 25; step++)
            {
                foreach (ref float value in gradient.Values)
                    value = (float)random.Uniform(-1, 1);
                soap.Precondition(gradient, step);
            }
            return gradient.Values.ToArray();
        }
    }
}
