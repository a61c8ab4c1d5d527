"""Fuzz the ModelJSON reader: python fuzz/modeljson.py -max_total_time=600"""

from model_files import damage, fuzz

if __name__ == "__main__":
    fuzz(".json", damage.rearrange_json)
