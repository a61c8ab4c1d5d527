/* The bundled fish model, written by hand. Each saved row is the classes, then numbers, biomass and growth rate. */
#include <math.h>
#include <string.h>

void run(long classes, long steps, long steps_per_save, long density_is_biomass, double time_step, double fertility,
         double first_breeding_weight, double last_breeding_weight, double mortality, double maximum_growth_rate,
         double carrying_capacity, double *restrict row) {
    const double width = 20.0 / classes;
    _Alignas(64) double weight[classes], breeding[classes], one[classes], other[classes];
    double *fish = one, *next = other;
    for (long i = 0; i < classes; i++) {
        weight[i] = 1 + (i + 0.5) * width;
        breeding[i] = weight[i] > first_breeding_weight && weight[i] < last_breeding_weight;
        fish[i] = weight[i] < 2 ? 10 * width : 0;
    }

    for (long step = 0; step <= steps; step++) {
        double numbers = 0, biomass = 0, breeders = 0;
#pragma omp simd reduction(+ : numbers, biomass, breeders)
        for (long i = 0; i < classes; i++) {
            numbers += fish[i];
            biomass += fish[i] * weight[i];
            breeders += fish[i] * breeding[i];
        }
        const double density = density_is_biomass ? biomass : numbers;
        const double growth = maximum_growth_rate * fmax(0, 1 - density / carrying_capacity);

        if (step % steps_per_save == 0) {
            memcpy(row, fish, classes * sizeof *fish);
            row += classes;
            *row++ = numbers;
            *row++ = biomass;
            *row++ = growth;
        }

        const double moving = time_step * growth / width, staying = 1 - moving - time_step * mortality;
        next[0] = staying * fish[0] + time_step * fertility * growth * breeders;
#pragma omp simd
        for (long i = 1; i < classes; i++) next[i] = staying * fish[i] + moving * fish[i - 1];

        double *spare = fish;
        fish = next;
        next = spare;
    }
}
